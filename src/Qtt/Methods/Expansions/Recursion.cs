using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// Sums a series whose argument is a train or an operator. The argument is already mapped to the basis's variable, and
/// the start is what P(0) stands for: ones, a vector to act on, or the identity.
/// </summary>
internal sealed class Recursion(
    Rounder rounder,
    Series series,
    Interval range,
    DeviceTrain argument,
    Pairing pairing,
    DeviceTrain start
)
{
    // The last rounding drops this share of the round-off that the steps could have gathered.
    private const double ShareOfNoise = 1;

    private double bound;
    private double noise;

    // About the result's RMS value.
    private double scale;

    /// <summary>
    /// Gives the summand of each degree in place of coefficient × start. The recursion disposes of it.
    /// </summary>
    public Func<int, DeviceTrain>? Summand { get; init; }

    /// <summary>An argument in the series' own variable, given what stands for 1 beside it.</summary>
    public static DeviceTrain Mapped(
        Rounder rounder,
        Series series,
        DeviceTrain argument,
        DeviceTrain one,
        double allowed
    )
    {
        Term[] terms = [new(series.Scale, argument), new(series.Shift, one)];
        Truncation truncation = new(allowed) { PointFactor = rounder.Settings.PointFactor };
        return rounder.Engine.Round(terms, truncation, Factorization.Svd).Train;
    }

    /// <summary>
    /// Sums the series by the options' method. The steps may discard <paramref name="allowed"/> in all.
    /// </summary>
    public Built Run(double allowed, Budget budget)
    {
        double each = Budget.ShareOfWork * allowed / Math.Sqrt(series.Degree + 1);
        scale = allowed / rounder.Settings.Tolerance;
        bool direct = rounder.Settings.Method == BuildMethod.Direct && Summand is null;
        return direct ? Direct(each, budget) : Clenshaw(each, budget);
    }

    /// <summary>
    /// Y(k) = c(k) + (α(k)·G + β(k))·Y(k+1) − γ(k+1)·Y(k+2), down to the result Y(0). An error in Y(k) reaches the
    /// result times P(k), so each step is truncated against the result's size and not its own.
    /// </summary>
    private Built Clenshaw(double each, Budget budget)
    {
        double[] gains = series.BasisSizes(range);
        DeviceTrain? next = null;
        DeviceTrain? afterNext = null;
        for (int k = series.Degree; ; k--)
        {
            using DeviceTrain? summand = Summand?.Invoke(k);
            Recurrence step = series.Basis[k] with { Gamma = series.Basis[k + 1].Gamma };
            List<Term> terms = Step(step, next, afterNext);
            terms.Add(summand is null ? new Term(series.Coefficients[k], start) : new Term(1, summand));
            DeviceTrain current = Truncated(terms, each, gains[k], afterNext);
            afterNext?.Dispose();
            afterNext = next;
            next = current;
            rounder.Report("clenshaw", series.Degree + 1 - k, series.Degree + 1, current);
            if (k == 0)
            {
                afterNext?.Dispose();
                return Finished(current, budget);
            }
        }
    }

    /// <summary>
    /// P(k+1) = (α(k)·G + β(k))·P(k) − γ(k)·P(k−1), summed as it goes. An error in P(k) reaches the result times
    /// Clenshaw's Y(k).
    /// </summary>
    private Built Direct(double each, Budget budget)
    {
        double[] gains = new double[series.Degree + 1];
        series.Evaluate(ChebyshevNodes.Covering(range, series.Degree), gains);
        DeviceTrain current = Truncated([new Term(1, start)], allowed: 0, gain: 0);
        DeviceTrain total = Truncated([new Term(series.Coefficients[0], start)], allowed: 0, gain: 1);
        DeviceTrain? previous = null;
        rounder.Report("direct", 1, series.Degree + 1, current);
        for (int k = 1; k <= series.Degree; k++)
        {
            List<Term> terms = Step(series.Basis[k - 1], current, previous);
            DeviceTrain following = Truncated(terms, each / 2, ChebyshevNodes.CoveringFactor * gains[k]);
            previous?.Dispose();
            previous = current;
            current = following;
            using DeviceTrain before = total;
            total = Truncated([new Term(1, before), new Term(series.Coefficients[k], current)], each / 2, gain: 1);
            rounder.Report("direct", k + 1, series.Degree + 1, current);
        }

        previous?.Dispose();
        current.Dispose();
        return Finished(total, budget);
    }

    /// <summary>(α·G + β)·newer − γ·older.</summary>
    private List<Term> Step(Recurrence step, DeviceTrain? newer, DeviceTrain? older)
    {
        List<Term> terms = new(4);
        if (newer is not null)
        {
            terms.Add(new Term(step.Alpha, newer, argument, pairing));
            terms.Add(new Term(step.Beta, newer));
        }

        if (older is not null)
        {
            terms.Add(new Term(-step.Gamma, older));
        }

        return terms;
    }

    private DeviceTrain Truncated(List<Term> terms, double allowed, double gain, DeviceTrain? guess = null)
    {
        if (!double.IsFinite(gain))
        {
            throw new MethodRefusedException(
                $"the {series.Basis} polynomials of degree {series.Degree} overflow on the range {range}"
            );
        }

        Budget budget = new(allowed == 0 ? 0 : Math.Min(allowed / gain, double.MaxValue));
        Rounded rounded = rounder.Round([.. terms], budget, guess);
        bound += rounded.Discarded.Times(gain).ToDouble();
        noise = double.Hypot(noise, rounded.Noise.ToDouble() * gain);
        rounder.Feed.Error = bound / scale;
        return rounded.Train;
    }

    private Built Finished(DeviceTrain sum, Budget budget)
    {
        using (sum)
        {
            Rounded rounded = rounder.Finish([new Term(1, sum)], budget, ShareOfNoise * noise);
            return new Built(rounded.Train, bound + rounded.Discarded.ToDouble());
        }
    }
}
