using Qtt.Trains;

namespace Qtt;

// What the algebra makes of its operands' histories. Sums add absolute errors, and products relative ones.
internal sealed partial class AnyTrain
{
    /// <summary>Null if it is not known.</summary>
    public double? RmsError =>
        History.Error switch
        {
            { Rms: null, Relative: double relative } => KnownError.Scaled(relative, RoughRms()),
            var error => error?.Rms,
        };

    /// <summary>Null if it is not known.</summary>
    public double? RelativeError =>
        History.Error switch
        {
            { Relative: null, Rms: > 0 and double rms } => Share(rms, Rms()),
            var error => error?.Relative ?? error?.Rms,
        };

    /// <summary>An error over an RMS value. That of the zero train has no relative size.</summary>
    public static double? Share(double? error, WideNumber rms) =>
        error is double size && rms.Sign != 0 ? new WideNumber(size).Over(rms).ToFinite() : null;

    public static History HistoryOfSum(IReadOnlyList<(WideNumber Coefficient, AnyTrain Train)> terms)
    {
        History inherited = History.Inherited([.. terms.Select(term => term.Train.History)]);
        (WideNumber Coefficient, AnyTrain Train)[] known =
        [
            .. terms.Where(term => term.Train.History.Error is not null),
        ];
        if (known.Length == 0)
        {
            return inherited;
        }

        // A total is not known if one of its terms is not.
        double? Total(Func<AnyTrain, double?> error) =>
            known.Select(term => KnownError.Scaled(error(term.Train), term.Coefficient)).Aggregate((a, b) => a + b);

        // A multiple keeps its relative error, so its RMS value is not needed.
        double? relative = terms.Count == 1 ? terms[0].Train.History.Error!.Relative : null;
        double? rms = Total(train => relative is null ? train.RmsError : train.History.Error!.Rms);
        double? max = Total(train => train.History.Error!.Max);
        return inherited with { Error = (rms ?? relative) is null ? null : new(rms, relative, max) };
    }

    /// <summary>Nothing is known of what an operator does to an error.</summary>
    public static History HistoryOfProduct(AnyTrain a, AnyTrain b, Pairing pairing)
    {
        double? relative = pairing == Pairing.Hadamard ? KnownError.Total(a.RelativeError, b.RelativeError) : null;
        return History.Inherited(a.History, b.History) with { Error = KnownError.OfRelative(relative) };
    }

    /// <summary>
    /// A tenth of a rounding's work. It is too large where terms cancel to 1e-8 of their size, which overstates an
    /// error.
    /// </summary>
    private WideNumber RoughRms() => ExactAlgebra.Dot(Parts.Balanced, Parts.Balanced).Abs().Over(EntryCount).Sqrt();
}
