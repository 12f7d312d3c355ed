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
    public MeasuredError MeasureError(CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        if (comparison is not { } dense)
        {
            return MeasureAgainst(new PosedSum(source(), Train), cancellation);
        }

        return new MeasuredError
        {
            Max = dense.Max,
            RelativeMax = dense.RelativeMax,
            WorstAt = PlaceOf(dense.WorstDigits),
            Rms = dense.Rms,
            RelativeRms = dense.RelativeRms,
            Samples = dense.Count,
            Exhaustive = true,
        };
    }

    private MeasuredError MeasureAgainst(PosedSum sum, CancellationToken cancellation)
    {
        Problem problem = sum.Pose(cancellation);
        TensorTrain train = sum.Result.WithGrid(problem.Grid);

        // The error is a train, so it says itself where it is largest.
        problem.Suspects.AddRange(Extremes(sum.Difference(cancellation), cancellation));
        Findings findings = ErrorCheck.Measure(problem.Whole, train, Precision.Acceptable(tolerance), 0, cancellation);
        MeasuredError error = findings.Error;

        // A site of size 1 is no part of the problem.
        Queue<int> posed = new(findings.Worst);
        int[] digits = [.. Train.ModeSizes.Select(mode => mode == 1 ? 0 : posed.Dequeue())];
        return error with { Max = sum.Unscaled(error.Max), Rms = sum.Unscaled(error.Rms), WorstAt = PlaceOf(digits) };
    }

    private double[] PlaceOf(int[] digits) =>
        Train.Grid?.PointOf(digits) ?? Array.ConvertAll(digits, digit => (double)digit);

    /// <summary>The digits of a rounded train's extremes.</summary>
    private static int[][] Extremes(TensorTrain train, CancellationToken cancellation)
    {
        TrainExtremes found = Problem.Search(train, cancellation);

        // That search follows the mass. The rounding's own gauge gives weight to rare points, which have none.
        int[] rare = PeakSearch.Follow(Core.Mirrored(train.Balanced.Cores), BeamWidth).Digits;
        return [found.Least, found.Greatest, [.. Enumerable.Reverse(rare)]];
    }
}
