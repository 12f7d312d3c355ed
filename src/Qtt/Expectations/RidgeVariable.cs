using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>A variable's nodes for a cosine series.</summary>
/// <param name="Panels">Where they are.</param>
/// <param name="Factors">The value at each of the variable's own factor, over its mean magnitude.</param>
/// <param name="Angles">The phase at each of the series' first wave.</param>
/// <param name="Error">The share of the mass by which the mean of any wave may be off.</param>
internal sealed record WaveNodes(Panel[] Panels, double[] Factors, double[] Angles, double Error)
{
    public Waves Waves() => new(Factors, Angles);
}

/// <summary>One variable's term in the sum of which a payoff is a function, and any factor of its own.</summary>
internal sealed class RidgeVariable
{
    // So many enclosures give a range that is hardly too wide.
    private const int Windows = 64;

    private readonly Curve? term;
    private readonly Factor? factor;
    private readonly Marginal marginal;
    private readonly CancellationToken cancellation;
    private readonly Dictionary<Panel, (PanelFit Term, double[] Factors, double Mass)> seen = [];

    /// <summary>A variable may lack either the term or the factor.</summary>
    public RidgeVariable(Node? term, Factor? factor, Marginal marginal, CancellationToken cancellation)
    {
        this.factor = factor;
        this.marginal = marginal;
        this.cancellation = cancellation;
        if (term is not null)
        {
            this.term = new Curve(term, marginal.Whole, marginal.Bulk.Width, cancellation);
            WholeRange = RangeOn(term, marginal.Whole);

            // A factor may give weight to the tails.
            Range = factor is null ? RangeOn(term, marginal.Bulk) : WholeRange;
        }
    }

    /// <summary>The term's values where the density is.</summary>
    public Interval Range { get; }

    public Interval WholeRange { get; }

    public double Size => factor?.Size ?? 1;

    public static Interval RangeOn(Node term, Interval part)
    {
        Tape tape = new(term);
        double EndOf(int window) => Math.Min(part.High, part.Low + (part.Width * window / Windows));
        return Enumerable
            .Range(0, Windows)
            .Select(window => tape.Enclose([new(EndOf(window), EndOf(window + 1))]))
            .Aggregate((all, next) => all.Hull(next));
    }

    /// <summary>
    /// For so many multiples of a frequency, each panel within a share of the mass. Null if that takes too many.
    /// </summary>
    public WaveNodes? Nodes(double frequency, int count, double tolerance, bool hasOneSign)
    {
        WaveNodes? Settle(Panel panel)
        {
            (PanelFit patch, double[] factors, double mass) = On(panel);
            double[] angles = Array.ConvertAll(patch.Values, value => frequency * (value - Range.Low));
            if (factor is null && !marginal.MeetsBulk(panel))
            {
                return new([], [], [], 0);
            }

            double peak = factors.Max(Math.Abs);
            double[] real = [.. angles.Zip(factors, (angle, own) => own * Math.Cos(count * angle))];
            double[] imaginary = [.. angles.Zip(factors, (angle, own) => own * Math.Sin(count * angle))];
            double ofWave = Gauss.Tail(real) + Gauss.Tail(imaginary);
            double ofTerm = peak * count * frequency * patch.Error;

            // Nodes that are too few for a wave may happen to see a slow one.
            bool isAliased = count * (angles.Max() - angles.Min()) > 2 * Gauss.Count;
            double error = isAliased ? 2 * peak : Math.Min(2 * peak, ofWave + ofTerm);
            double noise = 100 * Precision.Epsilon * peak * (1 + (count * frequency * (patch.Peak + Range.Magnitude)));
            bool isDone = !((hasOneSign ? mass : 1) * error > tolerance) || term?.IsFinest(panel) != false;
            isDone = isDone || (ofWave <= noise && !isAliased && term!.IsRoundOff(patch));
            return isDone ? new([panel], factors, angles, mass * error) : null;
        }

        IEnumerable<Panel> start = factor?.Patches.Select(patch => patch.Panel) ?? marginal.Panels;
        if (Panel.Refined(start, Settle, cancellation) is not { } all || term?.IsUsable == false)
        {
            return null;
        }

        return new(
            [.. all.SelectMany(own => own.Panels)],
            [.. all.SelectMany(own => own.Factors)],
            [.. all.SelectMany(own => own.Angles)],
            all.Sum(own => own.Error) + (factor?.Error ?? 0)
        );
    }

    /// <summary>The waves' means under the marginal density alone.</summary>
    public Waves MarginalWaves(WaveNodes nodes) => new(WeightsAt(nodes), nodes.Angles);

    /// <summary>The term at random points. Each node stands for its share of its panel, with its weight.</summary>
    public double[] Draw(WaveNodes nodes, int count, Random random)
    {
        if (term is null || nodes.Panels.Length == 0)
        {
            return new double[count];
        }

        double[] masses = RunningSums(WeightsAt(nodes).Select(Math.Abs));
        double[] starts = RunningSums(Gauss.Weights.Prepend(0));
        Interval[] windows = Array.ConvertAll(nodes.Panels, panel => panel.Window);
        double Point()
        {
            int found = Array.BinarySearch(masses, random.NextDouble() * masses[^1]);
            (int panel, int node) = Math.DivRem(found < 0 ? ~found : found, Gauss.Count);
            double place = starts[node] + (random.NextDouble() * Gauss.Weights[node]);
            return windows[panel].Low + (place * windows[panel].Width);
        }

        return term.At([.. Enumerable.Range(0, count).Select(_ => Point())]);
    }

    private static double[] RunningSums(IEnumerable<double> values)
    {
        double[] sums = [.. values];
        for (int index = 1; index < sums.Length; index++)
        {
            sums[index] += sums[index - 1];
        }

        return sums;
    }

    private double[] WeightsAt(WaveNodes nodes) =>
        [.. marginal.Weights(nodes.Panels).Zip(nodes.Factors, (weight, own) => weight * own)];

    private (PanelFit Term, double[] Factors, double Mass) On(Panel panel)
    {
        if (!seen.TryGetValue(panel, out (PanelFit, double[], double) known))
        {
            double InUnits(double value) => value == 0 ? 0 : value / Size;
            double[] factors = factor is null
                ? [.. Enumerable.Repeat(1.0, Gauss.Count)]
                : Array.ConvertAll(factor.Curve.On(panel), InUnits);
            PanelFit patch = term?.Fit(panel) ?? new(panel, new double[Gauss.Count], 0);
            known = (patch, factors, Summed.Magnitudes(marginal.Weights([panel])));
            seen[panel] = known;
        }

        return known;
    }
}
