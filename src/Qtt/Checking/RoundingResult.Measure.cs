using Qtt.Checking;
using Qtt.Inspection;

namespace Qtt;

// The members that compare a rounded train with its source, point by point.
public sealed partial class RoundingResult
{
    /// <summary>
    /// The error against what was rounded, round-off included. For dense values it is exact; for trains it is measured
    /// as a build's is. After <c>TrainOperator.Apply</c> this forms the exact product, whose ranks multiply.
    /// </summary>
    public MeasuredError MeasureError(CancellationToken cancellation = default) => Measure(cancellation).Error;

    internal RoundingLoss Measure(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (comparison is not { } dense)
        {
            return MeasureAgainst(new PosedSum(source(), Train), cancellation);
        }

        MeasuredError error = new()
        {
            Max = dense.Max,
            Rms = dense.Rms,
            RelativeRms = dense.RelativeRms,
            Samples = dense.Count,
            Exhaustive = true,
        };
        return new RoundingLoss(error, dense.RelativeMax, Train.Grid?.PointOf(dense.WorstDigits));
    }

    private RoundingLoss MeasureAgainst(PosedSum sum, CancellationToken cancellation)
    {
        GridFunction function = sum.Pose(cancellation).Whole;
        TensorTrain train = sum.Result.WithGrid(function.Grid);
        MeasuredError error = ErrorCheck
            .Measure(function, train, Precision.Acceptable(tolerance), 0, cancellation)
            .Error;

        // The features are the extremes of the trains in the sum.
        double[] extremes = function.Evaluate(function.AtFeatures(new Random(0)));
        double largest = extremes.Select(Math.Abs).Append(train.Rms()).Append(error.Max).Max();
        double relativeMax = error.Max == 0 ? 0 : error.Max / largest;
        error = error with { Max = sum.Unscaled(error.Max), Rms = sum.Unscaled(error.Rms) };
        return new RoundingLoss(error, relativeMax, WorstAt: null);
    }
}
