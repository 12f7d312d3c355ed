using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>Surveys a formula of one variable by halving each window in which something may still hide.</summary>
internal sealed class FormulaSurvey
{
    // In steps of the tape, a few seconds; and in pieces, some tens of megabytes.
    private const long Effort = 40_000_000;
    private const int MostPieces = 1 << 19;

    // So many windows that are all wild may be so only because of a fast wave.
    private const int Crowd = 512;

    private readonly PieceInspector inspector;
    private readonly Interval range;
    private readonly double resolution;
    private readonly List<Piece> pieces = [];
    private readonly List<double> arguments = [];
    private readonly List<double> values = [];
    private double peak;
    private double rms;

    private FormulaSurvey(Node expression, Interval range, double resolution)
    {
        inspector = new PieceInspector(expression);
        this.range = range;
        this.resolution = resolution;
    }

    /// <summary>No window is halved once it is no wider than the resolution.</summary>
    public static Survey Run(Node expression, Interval range, double resolution, CancellationToken cancellation) =>
        new FormulaSurvey(expression, range, resolution).Run(cancellation);

    private Survey Run(CancellationToken cancellation)
    {
        long affordable = Math.Min(MostPieces, Effort / inspector.Steps);
        bool isComplete = true;

        // Level by level, so that the function's size is known before its faint tails are followed.
        List<(Interval Window, int[] Causes)> open = [(range, [])];
        while (open.Count > 0)
        {
            if (open.Count >= Crowd && open.Count < 4 * Crowd)
            {
                inspector.ExemptWhatSamplingSees([.. open.Select(entry => entry.Window)]);
            }

            bool mayHalve = pieces.Count + (2L * open.Count) <= affordable;
            List<(Interval, int[])> halves = [];
            foreach ((Interval window, int[] causes) in open)
            {
                cancellation.ThrowIfCancellationRequested();
                int[] wild = inspector.Inspect(window);
                bool hides = wild.Length > 0 && inspector.WildStepsMatter(peak);
                if (hides && CanHalve(window) && mayHalve)
                {
                    halves.Add((new Interval(window.Low, window.Middle), wild));
                    halves.Add((new Interval(window.Middle, window.High), wild));
                    continue;
                }

                isComplete &= !hides || !CanHalve(window);
                Keep(window, causes, hides);
            }

            open = halves;
        }

        return new Survey(range, pieces, arguments, values)
        {
            IsComplete = isComplete,
            Peak = peak,
            Rms = rms,
        };
    }

    private bool CanHalve(Interval window) =>
        window.Width > resolution && window.Middle > window.Low && window.Middle < window.High;

    private void Keep(Interval window, int[] causes, bool hides)
    {
        pieces.Add(inspector.AsPiece(window, causes) with { IsBreak = hides && inspector.HasBreak });
        for (int sample = 0; sample < PieceInspector.Samples; sample++)
        {
            double value = inspector.Values[sample];
            arguments.Add(inspector.Arguments[sample]);
            values.Add(value);

            // Between the grid's points a pole reaches values that no point has.
            peak = hides || !double.IsFinite(value) ? peak : Math.Max(peak, Math.Abs(value));
        }

        if (!hides)
        {
            double share = range.Width > 0 ? window.Width / range.Width : 1;
            rms = double.Hypot(rms, Statistics.Rms(inspector.Values) * Math.Sqrt(share));
        }
    }
}
