using System.Numerics;
using Qtt.Searching;

namespace Qtt.Calculus;

/// <summary>
/// How far a quadrature may be from the integral, judged by how rough the values are at the grid's own spacing.
/// </summary>
internal static class GridError
{
    /// <summary>A share of the result that is worth a warning. A step on 20 bits costs a hundredth of it.</summary>
    public const double Allowed = 1e-4;

    // A difference of this order leaves nothing of a wave with 8 points to a period, and sums to half of any jump.
    private const int InnerOrder = 16;

    // With no ends to keep clear of, a higher order spares waves down to 3 points to a period.
    private const int PeriodicOrder = 64;

    // The first difference that the end corrections leave out, and the weight that an end's value has.
    private const int EndOrder = 6;
    private const double EndWeight = 0.35;

    // Differences that shrink more slowly than this are a pole's, and their tail is as large as can be guessed.
    private const double SlowestDecay = 0.92;

    // Lines through a ridge or an oblique edge are all alike, so a few tell.
    private const int LinesTried = 3;

    /// <summary>The errors along some axes together, relative to the integral of |f|.</summary>
    public static double Along(
        TensorTrain train,
        int[] axes,
        MagnitudeSample sample,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        Lines means = Lines.OfMeans(train);
        int tried = train.RequireGrid().Dimensions == 1 ? 0 : LinesTried;
        Lines[] single = [.. sample.Digits.Take(tried).Select(point => Lines.Through(train, point))];

        // Single lines show what a mean over lines smooths away.
        double OnItsOwn(TensorTrain line) =>
            Ratio(OfLine(line, rule, cancellation), new MagnitudeSample(line, cancellation).MeanMagnitude);
        double OfAxis(int axis)
        {
            double ofMean = Ratio(OfLine(means.Along(axis), rule, cancellation), sample.MeanMagnitude);
            double oblique = single
                .Select(lines => OnItsOwn(lines.Along(axis).RoundedLosslessly(cancellation)))
                .DefaultIfEmpty()
                .Average();
            return Math.Max(ofMean, oblique);
        }

        return axes.Sum(OfAxis);
    }

    /// <summary>The error in the mean value of a function of one variable.</summary>
    public static WideNumber OfLine(TensorTrain line, Quadrature rule, CancellationToken cancellation)
    {
        BigInteger count = line.RequireGrid().Axes[0].Count;
        TensorTrain unit = MagnitudeSample.Normalized(line.RoundedLosslessly(cancellation));
        IEnumerable<Tap> taps = rule == Quadrature.Sum ? PeriodicTaps(count) : InnerTaps(count);
        double inner = new MagnitudeSample(Stencil.Apply(unit, 0, taps), cancellation).MeanMagnitude.ToDouble();
        double ends = rule == Quadrature.Sum ? 0 : AtEnds(unit) / (double)count;
        return line.WideRms().Times(inner + ends);
    }

    public static double Ratio(WideNumber error, WideNumber scale) =>
        error.Sign == 0 ? 0 : error.Over(scale).ToDouble();

    private static IEnumerable<Tap> InnerTaps(BigInteger count)
    {
        int order = (int)BigInteger.Min(InnerOrder, count - 1);
        return Stencil.Difference(order).Select((weight, offset) => new Tap(0, count - order, offset, weight));
    }

    /// <summary>The plain sum is the periodic rule, so to it a difference between the ends is one more jump.</summary>
    private static IEnumerable<Tap> PeriodicTaps(BigInteger count)
    {
        foreach ((int step, double weight) in Stencil.Difference(PeriodicOrder).Index())
        {
            BigInteger offset = step % count;
            yield return new Tap(0, count - offset, offset, weight);
            yield return new Tap(count - offset, count, offset - count, weight);
        }
    }

    /// <summary>What the end corrections leave, in units of a value times the spacing.</summary>
    private static double AtEnds(TensorTrain line)
    {
        Axis axis = line.RequireGrid().Axes[0];
        int order = (int)BigInteger.Min(EndOrder, axis.Count - 1);
        double Difference(int degree, Func<int, BigInteger> index)
        {
            double Term(double weight, int step) => weight * line.Entry(axis.DigitsOf(index(step)));

            return Math.ScaleB(Math.Abs(Stencil.Difference(degree).Select(Term).Sum()), degree);
        }

        double Upper(int degree) => Difference(Math.Max(0, degree), step => axis.Count - 1 - step);

        // The last cell is extrapolated, so there all the further differences count too.
        double upper = Upper(order);
        double decay = upper > 0 ? Math.Min(upper / Upper(order - 1), Math.Sqrt(upper / Upper(order - 2))) : 0;
        double tail = Math.Pow(1 - Math.Min(decay, SlowestDecay), -2);
        return EndWeight * (Difference(order, step => step) + (tail * upper));
    }
}
