namespace Qtt;

// The members that compare a rounded train with its source, point by point.
public sealed partial class RoundingResult
{
    private Outcome<AnyTrain>? judged;

    /// <summary>The rounded train. Where a point may have been let go, the first reading looks for one.</summary>
    public TensorTrain Train => Judged(CancellationToken.None).Value.Parts;

    /// <summary>
    /// The error against what was rounded, round-off included. For dense values it is exact; for trains it is measured
    /// as a build's is. After <c>TrainOperator.Apply</c> this forms the exact product, whose ranks multiply.
    /// </summary>
    public MeasuredError MeasureError(CancellationToken cancellation = default) => result.MeasureError(cancellation);

    /// <summary>
    /// Null if the rounding kept its tolerance, at single points too; else what it missed, and what to try. Where a
    /// rank cap or the RMS norm may have let a point go, this measures the error.
    /// </summary>
    public string? Advice(CancellationToken cancellation = default) => Judged(cancellation).Advice;

    private Outcome<AnyTrain> Judged(CancellationToken cancellation) => judged ??= result.Judged(cancellation);
}

public sealed partial class ComplexResult
{
    private Outcome<AnyTrain>? judged;
    private ComplexTrain? train;

    /// <inheritdoc cref="RoundingResult.Train"/>
    public ComplexTrain Train => train ??= new(Judged(CancellationToken.None).Value);

    /// <inheritdoc cref="RoundingResult.Advice"/>
    public string? Advice(CancellationToken cancellation = default) => Judged(cancellation).Advice;

    private Outcome<AnyTrain> Judged(CancellationToken cancellation) => judged ??= result.Judged(cancellation);
}
