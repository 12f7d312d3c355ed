using Qtt.Checking;
using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt;

// The members that compare a rounded train with its source, point by point.
public sealed partial class RoundingResult
{
    // About as many prefixes as a usual rank has directions.
    private const int BeamWidth = 64;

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

        // Both the error and the value are trains, so each says itself where it is largest.
        int[] suspects = [.. Extremes(sum.Difference(cancellation), cancellation), .. Extremes(train, cancellation)];
        double[] expected = function.Evaluate(suspects);
        double[] gaps = [.. expected.Zip(train.Entries(suspects), (exact, value) => Math.Abs(exact - value))];
        int worst = Array.IndexOf(gaps, gaps.Max());
        double max = Math.Max(error.Max, gaps[worst]);
        double largest = expected.Max(Math.Abs);

        // The search is rough, so a place is named only if it is about as bad as the worst that was seen.
        bool isPlaced = gaps[worst] > max / 2;
        double[]? place = Train.Grid?.PointOf(suspects.AsSpan(worst * train.SiteCount, train.SiteCount));
        error = error with { Max = sum.Unscaled(max), Rms = sum.Unscaled(error.Rms) };
        return new RoundingLoss(error, largest == 0 ? Math.Sign(max) : max / largest, isPlaced ? place : null);
    }

    /// <summary>The digits of a rounded train's extremes, one after another.</summary>
    private static int[] Extremes(TensorTrain train, CancellationToken cancellation)
    {
        TrainExtremes found = Problem.Search(train, cancellation);

        // That search follows the mass. The rounding's own gauge gives weight to rare points, which have none.
        int[] rare = PeakSearch.Follow(Core.Mirrored(train.Balanced.Cores), BeamWidth).Digits;
        return [.. found.Least, .. found.Greatest, .. Enumerable.Reverse(rare)];
    }
}
