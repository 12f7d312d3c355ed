namespace Qtt;

// The members that compare a rounded train with its source, point by point.
public sealed partial class RoundingResult
{
    /// <summary>
    /// The error against what was rounded, round-off included. For dense values it is exact; for trains it is measured
    /// as a build's is. After <c>TrainOperator.Apply</c> this forms the exact product, whose ranks multiply.
    /// </summary>
    public MeasuredError MeasureError(CancellationToken cancellation = default) => result.MeasureError(cancellation);

    /// <summary>
    /// Null if the rounding kept its tolerance, at single points too; else what it missed, and what to try. Where a
    /// rank cap or the RMS norm may have let a point go, this measures the error.
    /// </summary>
    public string? Advice(CancellationToken cancellation = default) => result.Advice(cancellation);
}

public sealed partial class ComplexResult
{
    /// <inheritdoc cref="RoundingResult.Advice"/>
    public string? Advice(CancellationToken cancellation = default) => result.Advice(cancellation);
}
