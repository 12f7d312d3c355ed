using Qtt.Checking;
using Qtt.Inspection;
using Qtt.Rounding;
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
        if (reordered is not null)
        {
            return MeasureAgainstOtherLayout(reordered, cancellation);
        }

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
        int[][] suspects = Extremes(sum.Difference(cancellation), cancellation);
        Findings findings = ErrorCheck.Measure(
            problem.Whole,
            train,
            Precision.Acceptable(tolerance),
            0,
            Environment.ProcessorCount,
            suspects
        );
        MeasuredError error = findings.Error;

        // A site of size 1 is no part of the problem.
        Queue<int> posed = new(findings.Worst);
        int[] digits = [.. Train.ModeSizes.Select(mode => mode == 1 ? 0 : posed.Dequeue())];
        return error with { Max = sum.Unscaled(error.Max), Rms = sum.Unscaled(error.Rms), WorstAt = PlaceOf(digits) };
    }

    /// <summary>The two trains share only their coordinates, so the original is checked as a black box.</summary>
    private MeasuredError MeasureAgainstOtherLayout(TensorTrain original, CancellationToken cancellation)
    {
        Grid grid = original.RequireGrid();
        long scale = original.Balanced.Exponent;
        void Original(ReadOnlySpan<double> points, Span<double> values)
        {
            int[] digits = new int[values.Length * grid.SiteCount];
            for (int point = 0; point < values.Length; point++)
            {
                double[] inside = points.Slice(point * grid.Dimensions, grid.Dimensions).ToArray();
                inside = [.. grid.Axes.Zip(inside, (axis, x) => Math.Clamp(x, axis.Lower, axis.Upper))];
                grid.WriteDigits(inside, digits.AsSpan(point * grid.SiteCount, grid.SiteCount));
            }

            Evaluation.Run(original.Balanced with { Exponent = 0 }, digits, values, cancellation);
        }

        double Unscaled(double error) => new WideNumber(error, scale).ToFinite();

        BalancedTrain scaled = Train.Balanced with { Exponent = Train.Balanced.Exponent - scale };
        TensorTrain train = Rearrangement.Unfused(new TensorTrain(scaled, Train.Grid));
        Givens givens = new() { Tolerance = tolerance };
        Problem problem = Target.OfDelegate(Original, [], train.Grid).Pose(givens, cancellation);
        double acceptable = Precision.Acceptable(tolerance);
        MeasuredError error = ErrorCheck.Measure(problem.Whole, train, acceptable, 0, Environment.ProcessorCount).Error;
        return error with { Max = Unscaled(error.Max), Rms = Unscaled(error.Rms) };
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
