using System.Collections.Immutable;

namespace Qtt;

/// <summary>
/// An estimate of how far a train is from the function that it stands for. Sums know it in absolute terms and products
/// in relative ones. Either gives the other, but only through the train's RMS value, which is costly.
/// </summary>
internal sealed record KnownError
{
    // A loop can compound an estimate without end. Long before this it says only that nothing can be trusted.
    private const double LargestRelative = 1e100;

    // The RMS error is this, plus each weight times the RMS value of a product that was a term of the train.
    private WideNumber? settled;
    private ImmutableArray<(WideNumber Weight, Lazy<WideNumber> Size)> ofProducts = [];

    public static KnownError Zero { get; } = new() { settled = default(WideNumber), Max = default(WideNumber) };

    /// <summary>
    /// The RMS error. Exact algebra stays quick, because its products are sized only when this is read.
    /// </summary>
    public WideNumber? Rms =>
        ofProducts.Aggregate(settled, (sum, term) => sum?.Plus(term.Weight.Times(term.Size.Value)));

    /// <summary>The RMS error over the RMS value.</summary>
    public double? Relative { get; private init; }

    /// <summary>The largest error.</summary>
    public WideNumber? Max { get; init; }

    /// <summary>The whole measurement, if the train itself was measured.</summary>
    public MeasuredError? Measurement { get; private init; }

    public static KnownError Of(MeasuredError error) =>
        new()
        {
            settled = error.IsOutOfRange ? null : new WideNumber(error.Rms),
            Relative = error.RelativeRms,
            Max = error.IsOutOfRange ? null : new WideNumber(error.Max),
            Measurement = error,
        };

    public static KnownError? OfRms(WideNumber? rms, WideNumber? max = null) =>
        rms is null ? null : new() { settled = rms, Max = max };

    /// <summary>The sum of those that are known; null if none is.</summary>
    public static KnownError? OfRelative(params IEnumerable<double?> errors) =>
        errors.Any(error => error is not null)
            ? new() { Relative = Math.Min(LargestRelative, errors.Sum() ?? 0) }
            : null;

    /// <summary>Of a train whose RMS value is in hand. The zero train has no relative error.</summary>
    public KnownError At(WideNumber rms)
    {
        WideNumber error = Rms ?? rms.Times(Relative ?? 0);
        double? relative = rms.Sign == 0 ? null : Math.Min(LargestRelative, error.Over(rms).ToFinite());
        return new() { settled = error, Relative = relative };
    }

    /// <summary>In absolute terms, given a way to find the train's RMS value.</summary>
    public KnownError Absolute(Func<WideNumber> rms) =>
        settled is not null
            ? this
            : this with
            {
                settled = default(WideNumber),
                ofProducts = [(new WideNumber(Relative ?? 0), new(rms))],
            };

    /// <summary>Of a multiple of the train.</summary>
    public KnownError Times(WideNumber factor) =>
        new()
        {
            settled = settled?.Times(factor.Abs()),
            ofProducts = [.. ofProducts.Select(term => (term.Weight.Times(factor.Abs()), term.Size))],
            Relative = Relative,
            Max = Max?.Times(factor.Abs()),
        };

    /// <summary>Of a sum, where both are <see cref="Absolute"/>.</summary>
    public KnownError Plus(KnownError other) =>
        new()
        {
            settled = settled!.Value.Plus(other.settled!.Value),
            ofProducts = ofProducts.AddRange(other.ofProducts),
            Max = other.Max is { } max ? Max?.Plus(max) : null,
        };
}
