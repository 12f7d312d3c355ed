namespace Qtt;

/// <summary>How a caller wants a result rounded, where the operation can choose a tolerance itself.</summary>
/// <param name="Rounding">What was asked for.</param>
/// <param name="HasTolerance">Whether that includes the tolerance.</param>
internal sealed record Aim(RoundingOptions Rounding, bool HasTolerance)
{
    public static Aim Of(RoundingOptions? options) => new(options ?? new(), options is not null);

    /// <summary>With this tolerance, if none was asked for.</summary>
    public RoundingOptions Or(double tolerance) => HasTolerance ? Rounding : Rounding with { Tolerance = tolerance };
}
