using Qtt.DeviceTrains;
using Qtt.Methods;

namespace Qtt.Operators;

/// <summary>
/// The Chebyshev moments of an operator in one start, as far as they have come, and the error of their density.
/// </summary>
internal sealed class MomentRun(SpectralProblem problem, Resolvent resolvent)
{
    // The shares of the error for the moments that are left out, and for the roundings.
    private const double ShareOfTail = 0.3;
    private const double ShareOfSteps = 0.3;

    // The gains hold for small errors, so no polynomial may lose more than this.
    private const double MostLoss = 1e-3;

    private readonly List<double> moments = [];
    private LossAccount account = new();

    /// <summary>Hears of each polynomial, with its degree and the last one's, and may give up.</summary>
    public Action<DeviceTrain, int, int>? Watch { get; init; }

    /// <summary>The first is 1.</summary>
    public double[] Moments => [.. moments.Select(moment => moment / moments[0])];

    public Norms Noise => resolvent.Pole.Times(account.Noise);

    public Norms Error => resolvent.Pole.Times(resolvent.TailFrom(moments.Count) + account.Loss) + Noise;

    /// <summary>Aims at a relative error of a density of this RMS value, and returns the first cap reached.</summary>
    public StopReason? Run(AnyTrain start, double tolerance, double size, LoadSettings settings, RunContext run)
    {
        double scale = size / resolvent.Pole.Rms.ToDouble();
        int needed = resolvent.DegreeFor(ShareOfTail * tolerance * scale);
        int cap = settings.Series.MaxDegree ?? SpectralProblem.DefaultMaxDegree;
        int degree = settings.Series.Degree ?? Math.Min(needed, cap);
        int steps = (degree + 1) / 2;
        double each = ShareOfSteps * tolerance * scale / Math.Max(1, steps);
        double[] gains =
        [
            .. Enumerable.Range(0, steps + 1).Select(k => Math.Max(resolvent.GainOf(k), each / MostLoss)),
        ];
        Series mapping = new(Basis.Chebyshev, [1], problem.Range.Low, problem.Range.High);
        problem.Polynomials.RequireSafeRange(start, steps, run);
        StopReason? reached = problem.Polynomials.Recur(start, mapping, settings, run, (recursion, _) =>
        {
            account = recursion.Account;
            recursion.Scale = scale;
            Add(recursion.Ascending("moments", Basis.Chebyshev, gains, each), steps);
        });
        return degree < needed ? problem.CapOfDegree : reached;
    }

    /// <summary>Each polynomial gives two, by T(2k) = 2·T(k)² − 1 and T(2k − 1) = 2·T(k)·T(k − 1) − T(1).</summary>
    private void Add(IEnumerable<DeviceTrain> polynomials, int steps)
    {
        DeviceTrain? previous = null;
        foreach ((int k, DeviceTrain current) in polynomials.Index())
        {
            Watch?.Invoke(current, k, steps);
            if (previous is not null)
            {
                double mixed = current.MeanProduct(previous).Mean.Real.ToDouble();
                moments.Add(k == 1 ? mixed : (2 * mixed) - moments[1]);
                previous.Dispose();
            }

            double square = Math.Pow(current.Rms.ToDouble(), 2);
            moments.Add(k == 0 ? square : (2 * square) - moments[0]);
            previous = current;
        }
    }
}
