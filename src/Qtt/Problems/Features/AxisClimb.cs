using System.Numerics.Tensors;
using Qtt.Searching;

namespace Qtt.Problems;

/// <summary>
/// Seeks a function's extreme by moving along each axis in ever shorter steps. For a sum of one term per variable, all
/// the moves can be made at once.
/// </summary>
internal static class AxisClimb
{
    private const int RandomStarts = 16;
    private const int StepsEachWay = 4;
    private const int Rounds = 18;
    private const double Shortening = 3;

    // Of more variables only some move in a round, so that the cost stays linear in their number.
    private const int MostAxes = 128;

    /// <summary>The point found at which sign × the function is greatest.</summary>
    public static double[] Highest(GridFunction function, int sign, Random random)
    {
        Grid grid = function.Grid;
        double[] Scores(IReadOnlyList<double[]> points) =>
            Array.ConvertAll(function.EvaluateAt(points), value =>
                double.IsFinite(value) ? sign * value : double.MinValue
            );

        double[] BestOf(IReadOnlyList<double[]> points) => points[TensorPrimitives.IndexOfMax<double>(Scores(points))];

        int[][] starts =
        [
            .. RoundPoints.Foremost(grid),
            .. function.Uniform(RandomStarts, random).Chunk(grid.SiteCount),
        ];
        double[] point = BestOf([.. starts.Select(digits => grid.PointOf(digits))]);
        double finest = grid.Axes.Min(axis => axis.Spacing / axis.Width);
        double share = 1.0 / StepsEachWay;
        for (int round = 0; round < Rounds && share * StepsEachWay > finest; round++, share /= Shortening)
        {
            int first = round * MostAxes;
            int[] axes =
            [
                .. Enumerable.Range(first, Math.Min(MostAxes, grid.Dimensions)).Select(axis => axis % grid.Dimensions),
            ];
            List<double[]> moves = [.. axes.SelectMany(axis => Moves(point, axis, grid.Axes[axis], share))];
            double[] scores = Scores(moves);

            double[] together = [.. point];
            foreach ((int index, int axis) in axes.Index())
            {
                int count = moves.Count / axes.Length;
                int best = TensorPrimitives.IndexOfMax<double>(scores.AsSpan(index * count, count));
                together[axis] = moves[(index * count) + best][axis];
            }

            point = BestOf([moves[TensorPrimitives.IndexOfMax<double>(scores)], together]);
        }

        return point;
    }

    /// <summary>The point itself comes first, so that it wins a tie.</summary>
    private static IEnumerable<double[]> Moves(double[] point, int axis, Axis line, double share)
    {
        yield return point;
        for (int step = -StepsEachWay; step <= StepsEachWay; step += step == -1 ? 2 : 1)
        {
            double[] moved = [.. point];
            moved[axis] = line.Snap(point[axis] + (step * share * line.Width));
            yield return moved;
        }
    }
}
