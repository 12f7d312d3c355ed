using Qtt.Checking;
using Qtt.Searching;

namespace Qtt.Calculus;

/// <summary>
/// What two trains' errors do to their dot product. As for an integral, that is judged beside the sum of the products'
/// magnitudes, so that orthogonal functions cast no doubt.
/// </summary>
internal sealed class DotError(AnyTrain a, AnyTrain b, CancellationToken cancellation)
{
    // Of each train. They give the first digit of any overlap above a hundredth.
    private const int Draws = 256;

    // A product of higher ranks takes too long to form and to measure.
    private const int HighestRankMeasured = 600;

    /// <summary>The absolute error, and its cause and cure if it matters.</summary>
    public (WideNumber Size, string? Cause) Of(WideComplex value)
    {
        WideNumber count = a.EntryCount;
        WideNumber scale = WideNumber.Greatest(value.Parts).Abs().Over(count);
        KnownError error = AnyTrain.ErrorOfProduct(a, b);
        bool Matters() => error.Size.Mean.Log > scale.Times(error.Limit).Log;

        if (Matters())
        {
            scale = WideNumber.Greatest(scale, MeanOfMagnitudes());
        }

        if (Matters() && error.Formula is not null && (long)a.MaxRank * b.MaxRank <= HighestRankMeasured)
        {
            error = a.Conjugate().Times(b).SharpError(cancellation);
        }

        string cure = Growth.AsOneFormula(error, "their product, to sum,")
            ?? "build their product as one function, and sum that";
        return (
            error.Size.Mean.Times(count),
            Matters() ? $"each train is small where the other is large; {cure}" : null
        );
    }

    private static double[] Moduli(AnyTrain train, int[] digits)
    {
        AnyTrain unit = AnyTrain.BareSum((new WideNumber(1).Over(train.KnownRms), train));
        return [.. unit.Entries(digits).Chunk(train.PartCount).Select(parts => Statistics.Length(parts))];
    }

    /// <summary>The mean of |a·b|, from points drawn by |a|² and by |b|².</summary>
    private WideNumber MeanOfMagnitudes()
    {
        if (a.KnownRms.Sign == 0 || b.KnownRms.Sign == 0)
        {
            return default;
        }

        Random random = new(0);
        int[] digits = [.. DrawnBy(a, random), .. DrawnBy(b, random)];
        IEnumerable<double> shares = Moduli(a, digits)
            .Zip(Moduli(b, digits), (own, other) => 2 / ((own / other) + (other / own)));
        return a.KnownRms.Times(b.KnownRms).Times(shares.Where(double.IsFinite).Sum() / (2 * Draws));
    }

    private IEnumerable<int> DrawnBy(AnyTrain train, Random random)
    {
        int[] digits = new int[Draws * train.Parts.SiteCount];
        MassSampler.OfSquares(train.Parts, cancellation).Draw(random, digits);
        return digits.Chunk(train.Parts.SiteCount).SelectMany(point => point.Take(train.SiteCount));
    }
}
