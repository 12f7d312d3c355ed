using Qtt.Trains;

namespace Qtt;

// What the algebra makes of its operands' histories. Sums add absolute errors, and products relative ones.
internal sealed partial class AnyTrain
{
    /// <summary>Null if it is not known.</summary>
    public WideNumber? RmsError => AbsoluteError?.Rms;

    /// <summary>Null if it is not known.</summary>
    public double? RelativeError => History.Error?.Relative ?? History.Error?.At(Rms()).Relative;

    private KnownError? AbsoluteError => History.Error?.Absolute(RoughRms);

    public static History HistoryOfSum(IReadOnlyList<(WideNumber Coefficient, AnyTrain Train)> terms)
    {
        History inherited = History.Inherited([.. terms.Select(term => term.Train.History)]);

        // A multiple keeps its relative error, so its RMS value is not needed.
        if (terms is [var (factor, only)])
        {
            return inherited with { Error = only.History.Error?.Times(factor) };
        }

        KnownError[] known =
        [
            .. terms.Select(term => term.Train.AbsoluteError?.Times(term.Coefficient)).OfType<KnownError>(),
        ];
        return inherited with
        {
            Error = known.Length == 0 ? null : known.Aggregate(KnownError.Zero, (sum, next) => sum.Plus(next)),
        };
    }

    /// <summary>Nothing is known of what an operator does to an error.</summary>
    public static History HistoryOfProduct(AnyTrain a, AnyTrain b, Pairing pairing) =>
        History.Inherited(a.History, b.History) with
        {
            Error = pairing == Pairing.Hadamard ? KnownError.OfRelative(a.RelativeError, b.RelativeError) : null,
        };

    /// <summary>
    /// A fraction of a rounding's work. It is too large where terms cancel to 1e-8 of their size, which overstates
    /// an error.
    /// </summary>
    private WideNumber RoughRms() => ExactAlgebra.Dot(Parts.Balanced, Parts.Balanced).Abs().Over(EntryCount).Sqrt();
}
