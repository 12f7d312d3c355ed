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
        // A multiple keeps its relative error, so its RMS value is not needed.
        KnownError? ErrorOf(AnyTrain train) => terms.Count == 1 ? train.History.Error : train.AbsoluteError;

        KnownError[] known =
        [
            .. terms.Select(term => ErrorOf(term.Train)?.Times(term.Coefficient)).OfType<KnownError>(),
        ];
        return History.Inherited([.. terms.Select(term => term.Train.History)]) with
        {
            Error = known.Length == 0 ? null : known.Aggregate((sum, next) => sum.Plus(next)),
        };
    }

    /// <summary>Nothing is known of what an operator does to an error.</summary>
    public static History HistoryOfProduct(AnyTrain a, AnyTrain b, Pairing pairing) =>
        History.Inherited(a.History, b.History) with
        {
            Error = pairing == Pairing.Hadamard ? KnownError.OfRelative(a.RelativeError, b.RelativeError) : null,
        };

    /// <summary>
    /// A tenth of a rounding's work. It is too large where terms cancel to 1e-8 of their size, which overstates an
    /// error.
    /// </summary>
    private WideNumber RoughRms() => ExactAlgebra.Dot(Parts.Balanced, Parts.Balanced).Abs().Over(EntryCount).Sqrt();
}
