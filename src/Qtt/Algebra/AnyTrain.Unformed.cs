using System.Collections.Immutable;
using Qtt.Algebra;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// A product of high rank is kept as its factors, and so is any sum or multiple of such products.
internal sealed partial class AnyTrain
{
    // Work on the cores gets them rounded to this share of the factors' own error.
    private const double ShareOfOwnError = 0.3;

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

    public bool IsUnformed => unformed is not null;

    /// <summary>The same values, with complex cores.</summary>
    public AnyTrain AsComplex =>
        IsComplex ? this : Linearly(own => new AnyTrain(own.ComplexCores, own.Grid).With(own.History)).With(History);

    /// <summary>The one or two factors of each of its terms.</summary>
    private ImmutableArray<AnyTrain[]> Terms =>
        unformed?.Terms
        ??
        [
            [this],
        ];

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

        double ownError = Terms
            .Where(term => term.Length > 1)
            .SelectMany(term => term)
            .Select(factor => factor.SettledError)
            .Min(error => Math.Min(error.Blame.Relative, Precision.Acceptable(error.Tolerance)));
        workable ??= Round(new() { Tolerance = ShareOfOwnError * ownError }, cancellation).Unmeasured.Value;
        return workable;
    }

    /// <summary>Its terms, each times a number.</summary>
    public Summand[] Summands(double coefficient) =>
        [.. Terms.Select(term => new Summand(coefficient, term[0], term.ElementAtOrDefault(1)))];

    private static AnyTrain OfTerms(ImmutableArray<AnyTrain[]> terms, Grid? grid)
    {
        static AnyTrain Multiplied(AnyTrain[] term) =>
            term.Aggregate((a, b) => BareProduct(a, b, Pairing.Hadamard, null)).WithGrid(null);

        return new(new Unformed(terms, () => BareSum([.. terms.Select(term => (Finite(1), Multiplied(term)))])), grid);
    }

    /// <summary>A multiple, of the train itself or of one factor in each term.</summary>
    private AnyTrain Linearly(Func<AnyTrain, AnyTrain> multiple) =>
        unformed is null
            ? multiple(this)
            : OfTerms([.. Terms.Select(term => (AnyTrain[])[multiple(term[0]), .. term[1..]])], Grid);

    /// <summary>The same terms of other factors, which come in the order of the terms.</summary>
    private AnyTrain WithFactors(IEnumerable<AnyTrain> factors)
    {
        Queue<AnyTrain> rest = new(factors);
        return OfTerms([.. Terms.Select(term => Array.ConvertAll(term, _ => rest.Dequeue()))], Grid);
    }

    /// <summary>Its history, with the bound on its error tightened by a trial now that its size is known.</summary>
    private History HistoryOfTerms(AnyTrain rounded, RoundingOptions options, CancellationToken cancellation)
    {
        AnyTrain Roughly(AnyTrain[] factors) =>
            WithFactors(factors).Round(Disturbance.Roughly(options), cancellation).Train;

        AnyTrain[] all = [.. Terms.SelectMany(term => term)];
        return History with { Error = Disturbance.Tightened(KnownError, rounded, all, Roughly) };
    }
}
