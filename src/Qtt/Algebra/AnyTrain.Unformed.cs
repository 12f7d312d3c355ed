using Qtt.Algebra;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// A product of high rank is kept as its factors, and so is any sum or multiple of such products.
internal sealed partial class AnyTrain
{
    // Work on the cores gets them rounded to this share of the factors' own error.
    private const double ShareOfFactorsError = 0.3;

    // A product that loses so much at the sum of its factors' ranks needs nearly all of its own.
    private const double LossOfIncompressible = 0.01;

    // The most numbers that a contraction of four factors may hold.
    private const double LargestOverlap = 1 << 26;

    // Enough for a digit of the sizes.
    private static readonly RoundingOptions ForOutline = new()
    {
        Tolerance = 0.1,
        MaxRank = 8,
        Norm = ErrorNorm.Rms,
    };

    // Two threads may both make these; they get equal results, so either may win.
    private AnyTrain? workable;
    private Approximation? outline;
    private Approximation? capped;

    private Approximation Outline => outline ??= Round(ForOutline, CancellationToken.None);

    /// <summary>
    /// The entrywise product of trains that have cores, with no history. It is formed if that is cheap.
    /// </summary>
    public static AnyTrain BareProduct(AnyTrain a, AnyTrain b, Grid? grid)
    {
        bool isWide = a
            .Ranks.Zip(b.Ranks)
            .Any(ranks => (long)ranks.First * ranks.Second >= ProductSketch.NarrowestWorthwhile);
        AnyTrain[] higherRankFirst = a.MaxRank < b.MaxRank ? [b, a] : [a, b];
        return isWide ? OfTerms([higherRankFirst], grid) : BareProduct(a, b, Pairing.Hadamard, grid);
    }

    /// <summary>
    /// For any work that needs cores, but not the exact ones. An unformed train is rounded, once, to well within its
    /// own error, and its history counts that.
    /// </summary>
    public AnyTrain Workable(CancellationToken cancellation)
    {
        if (unformed is null)
        {
            return this;
        }

        Approximation quick = Capped(cancellation);
        workable ??= (quick.ReachedMaxRank ? Round(WithinOwnError(), cancellation) : quick).Unmeasured.Value;
        return workable;
    }

    /// <summary>Its terms, each times a number.</summary>
    public Summand[] Summands(double coefficient) =>
        [.. Terms.Select(term => new Summand(coefficient, term[0], term.ElementAtOrDefault(1)))];

    /// <summary>Whether a dot product of two unformed trains costs less from four factors than by rounding.</summary>
    private bool ContractsWith(AnyTrain other)
    {
        static double Width(AnyTrain train) =>
            train.Terms.Max(term => term.Aggregate(1.0, (width, factor) => width * factor.MaxRank * factor.PartCount));

        return Width(this) * Width(other) <= LargestOverlap
            && Capped(CancellationToken.None).Loss > LossOfIncompressible;
    }

    /// <summary>The product of smooth functions seldom needs more than the sum of their ranks.</summary>
    private Approximation Capped(CancellationToken cancellation)
    {
        int cap = Terms.Sum(term => term.Sum(factor => factor.MaxRank));
        capped ??= Round(WithinOwnError() with { MaxRank = cap }, cancellation);

        // The history is found when it is asked for, by when the first caller may have been cancelled.
        return WithHistoryOfTerms(capped, cancellation);
    }

    private RoundingOptions WithinOwnError()
    {
        double ownError = Terms
            .Where(term => term.Length > 1)
            .SelectMany(term => term)
            .Select(factor => factor.SettledError)
            .Min(error => Math.Min(error.Blame.Relative, Precision.Acceptable(error.Tolerance)));

        // Beside a large and exact term, as in 1000 + a·b, that error is a far smaller share of the whole.
        return new() { Tolerance = ShareOfFactorsError * Math.Min(ownError, SettledError.Blame.Relative) };
    }

    private Approximation WithHistoryOfTerms(Approximation rounded, CancellationToken cancellation) =>
        rounded with
        {
            Before = () => HistoryOfTerms(rounded.Train, rounded.Options, cancellation),
        };

    /// <summary>Its history, with the bound on its error tightened by a trial now that its size is known.</summary>
    private History HistoryOfTerms(AnyTrain rounded, RoundingOptions options, CancellationToken cancellation)
    {
        AnyTrain Roughly(AnyTrain[] factors) =>
            WithFactors(factors).Round(Disturbance.Roughly(options), cancellation).Train;

        AnyTrain[] all = [.. Terms.SelectMany(term => term)];
        return History with { Error = Disturbance.Tightened(KnownError, rounded, all, Roughly) };
    }
}
