namespace Qtt;

/// <summary>
/// An estimate of how far a train is from the function that it stands for. Sums know it in absolute terms and products
/// in relative ones. Either gives the other, but only through the train's RMS value, which is costly.
/// </summary>
/// <param name="Rms">The RMS error.</param>
/// <param name="Relative">That, over the RMS value.</param>
/// <param name="Max">The largest error.</param>
internal sealed record KnownError(double? Rms, double? Relative = null, double? Max = null)
{
    /// <summary>The whole measurement, if the train itself was measured.</summary>
    public MeasuredError? Measurement { get; private init; }

    public static KnownError Of(MeasuredError error)
    {
        // An absolute error beyond the range of a double was recorded as the end of that range.
        bool isInRange = error is not { RelativeRms: > 0, Rms: < 1e-300 or double.MaxValue };
        return new(isInRange ? error.Rms : null, error.RelativeRms, isInRange ? error.Max : null)
        {
            Measurement = error,
        };
    }

    public static KnownError? OfRms(double? rms) => rms is null ? null : new(rms);

    public static KnownError? OfRelative(double? relative) => relative is null ? null : new(null, relative);

    /// <summary>The sum of those that are known; null if none is.</summary>
    public static double? Total(params IEnumerable<double?> errors) =>
        errors.Aggregate((double?)null, (sum, next) => (sum + next) ?? sum ?? next);

    /// <summary>Null if the error is not known, or no double holds it.</summary>
    public static double? Scaled(double? error, WideNumber factor)
    {
        WideNumber? scaled = error is double size ? factor.Abs().Times(size) : null;
        return scaled is { } known && (known.Sign == 0 || double.IsNormal(known.ToDouble())) ? known.ToDouble() : null;
    }
}
