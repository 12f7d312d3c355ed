using Qtt.Algebra;
using Qtt.Checking;
using Qtt.Problems;
using Qtt.Reordering;
using Qtt.Rounding;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt;

// The members that compare a rounded train with its source, point by point.
internal sealed partial record Approximation
{
    // About as many prefixes as a usual rank has directions.
    private const int BeamWidth = 64;

    /// <summary>Round-off is included. The largest error of a complex train is that of its worse part.</summary>
    public MeasuredError MeasureError(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        MeasuredError error = Original switch
        {
            Original.Sum sum => MeasureAgainst(new PosedSum(sum.Summands, Train.Parts), cancellation),
            Original.Reordered other => MeasureAgainstOtherLayout(other.Train.Parts, cancellation),
            Original.Dense dense => ErrorOf(dense.Comparison),
            _ => throw new InvalidOperationException("there is nothing to measure against"),
        };
        return Train.IsComplex ? error.OfBothParts() : error;
    }

    private MeasuredError ErrorOf(DenseComparison dense) =>
        new()
        {
            Max = dense.Max,
            RelativeMax = dense.RelativeMax,
            WorstAt = PlaceOf(dense.WorstDigits),
            Rms = dense.Rms,
            RelativeRms = dense.RelativeRms,
            Samples = dense.Count,
            Exhaustive = true,
        };

    private MeasuredError MeasureAgainst(PosedSum sum, CancellationToken cancellation)
    {
        Problem problem = sum.Pose(cancellation);
        TensorTrain train = sum.Result.WithGrid(problem.Grid);

        // The error is a train, so it says itself where it is largest.
        int[][] suspects = Extremes(sum.Difference(cancellation), cancellation);
        Findings findings = ErrorCheck.Measure(
            problem.Whole,
            train,
            Precision.Acceptable(Options.Tolerance),
            0,
            Environment.ProcessorCount,
            suspects
        );
        MeasuredError error = findings.Error;

        // A site of size 1 is no part of the problem.
        Queue<int> posed = new(findings.Worst);
        int[] digits = [.. Train.Parts.ModeSizes.Select(mode => mode == 1 ? 0 : posed.Dequeue())];
        return error with { Max = sum.Unscaled(error.Max), Rms = sum.Unscaled(error.Rms), WorstAt = PlaceOf(digits) };
    }

    /// <summary>The two trains share only their coordinates, so the original is checked as a black box.</summary>
    private MeasuredError MeasureAgainstOtherLayout(TensorTrain original, CancellationToken cancellation)
    {
        Grid grid = original.RequireGrid();
        long scale = original.Balanced.Exponent;
        void Evaluate(ReadOnlySpan<double> points, Span<double> values)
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

        BalancedTrain scaled = Train.Parts.Balanced with { Exponent = Train.Parts.Balanced.Exponent - scale };
        TensorTrain train = Rearrangement.Unfused(new TensorTrain(scaled, Train.Parts.Grid));
        Givens givens = new() { Tolerance = Options.Tolerance };
        Problem problem = Target.OfDelegate(Evaluate, [], train.Grid).Pose(givens, cancellation);
        double acceptable = Precision.Acceptable(Options.Tolerance);
        MeasuredError error = ErrorCheck.Measure(problem.Whole, train, acceptable, 0, Environment.ProcessorCount).Error;
        return error with { Max = Unscaled(error.Max), Rms = Unscaled(error.Rms) };
    }

    private double[] PlaceOf(int[] digits) =>
        Train.Parts.Grid?.PointOf(digits) ?? Array.ConvertAll(digits, digit => (double)digit);

    /// <summary>The digits of a rounded train's extremes.</summary>
    private static int[][] Extremes(TensorTrain train, CancellationToken cancellation)
    {
        TrainExtremes found = Problem.Search(train, cancellation);

        // That search follows the mass. The rounding's own gauge gives weight to rare points, which have none.
        int[] rare = PeakSearch.Follow(Core.Mirrored(train.Balanced.Cores), BeamWidth).Digits;
        return [found.Least, found.Greatest, [.. Enumerable.Reverse(rare)]];
    }
}
