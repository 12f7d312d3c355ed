using System.Numerics;

namespace Qtt.Calculus;

/// <summary>What a rule loses on a function of one variable, judged by its high differences.</summary>
internal sealed record Roughness(Quadrature Rule)
{
    // A difference of this order leaves nothing of a wave with 8 points to a period, and sums to half of any jump.
    private const int InnerOrder = 16;

    // With no ends to keep clear of, a higher order spares waves down to 3 points to a period.
    private const int PeriodicOrder = 64;

    // The first difference that the end corrections leave out, and the weight that an end's value has.
    private const int EndOrder = 6;
    private const double EndWeight = 0.35;

    // Differences that shrink more slowly than this are a pole's, and their tail is as large as can be guessed.
    private const double SlowestDecay = 0.92;

    /// <summary>The points that count on each axis; null for all.</summary>
    public Stretch[]? Stretches { get; init; }

    /// <summary>The error as a share of the line's own magnitude.</summary>
    public double ShareOf(Line line, int axis, Func<BigInteger, double>? factor = null)
    {
        WideNumber magnitude = new Differences(line, 0, StretchOf(line, axis), null).Sum();
        return GridError.Ratio(Of(line, axis, factor), magnitude.Over(line.Axis.WideCount));
    }

    /// <summary>The error in the mean over the whole axis, of a line times any smooth factor.</summary>
    public WideNumber Of(Line line, int axis, Func<BigInteger, double>? factor = null)
    {
        Stretch stretch = StretchOf(line, axis);
        int order = Rule == Quadrature.Sum ? PeriodicOrder : (int)BigInteger.Min(InnerOrder, stretch.Count - 1);
        Differences differences = new(line, order, stretch, factor);
        WideNumber inner = order < stretch.Count ? differences.Sum() : default;

        int read = (int)BigInteger.Min(Rule == Quadrature.Sum ? order : EndOrder + 1, stretch.Count);
        double[] first = differences.ValuesOn(new(stretch.First, stretch.First + read));
        double[] last = differences.ValuesOn(new(stretch.End - read, stretch.End));
        double ends = Rule == Quadrature.Sum ? AcrossEnds(first, last) : AtEnds(first, [.. Enumerable.Reverse(last)]);
        return inner.Plus(new WideNumber(ends, line.Exponent)).Over(line.Axis.WideCount);
    }

    /// <summary>The plain sum is the periodic rule, so to it a difference between the ends is one more jump.</summary>
    private static double AcrossEnds(double[] first, double[] last)
    {
        double[] wrapped = [.. last, .. Enumerable.Range(0, PeriodicOrder).Select(step => first[step % first.Length])];
        return Summed.Magnitudes(Differences.InPlace(wrapped, PeriodicOrder));
    }

    /// <summary>What the end corrections leave, from the values inwards of each end.</summary>
    private static double AtEnds(double[] lower, double[] last)
    {
        static double Difference(double[] values, int below)
        {
            int degree = Math.Max(0, values.Length - 1 - below);
            return Math.ScaleB(Math.Abs(Differences.InPlace([.. values[..(degree + 1)]], degree)[0]), degree);
        }

        // The last cell is extrapolated, so there all the further differences count too.
        double upper = Difference(last, 0);
        double decay = upper > 0 ? Math.Min(upper / Difference(last, 1), Math.Sqrt(upper / Difference(last, 2))) : 0;
        double tail = Math.Pow(1 - Math.Min(decay, SlowestDecay), -2);
        return EndWeight * (Difference(lower, 0) + (tail * upper));
    }

    private Stretch StretchOf(Line line, int axis) => Stretches?[axis] ?? Stretch.Whole(line.Axis);
}
