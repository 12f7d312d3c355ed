using System.Numerics;
using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>
/// A wave that is too fast for a grid can look smooth on it. Only the formula between the points shows that.
/// </summary>
internal static class Aliasing
{
    private const int PointsTried = 9;
    private const int Stencil = 6;

    // Of a cell. No multiple of it is near a whole number.
    private const double Offset = 0.381966;

    /// <summary>
    /// How far the formula is, near a typical one of some points, from the polynomial through its values.
    /// </summary>
    public static double Of(Node formula, Grid grid, double[][] points)
    {
        double Along(double[] point, int axis)
        {
            Axis line = grid.Axes[axis];
            int count = (int)BigInteger.Min(Stencil, line.Count);
            BigInteger first = BigInteger.Clamp(line.NearestIndex(point[axis]) - (count / 2), 0, line.Count - count);
            double place = ((count - 1) / 2) + Offset;
            double[] With(double coordinate) => [.. point[..axis], coordinate, .. point[(axis + 1)..]];

            IEnumerable<double> nodes = Enumerable.Range(0, count).Select(node => line.Coordinate(first + node));
            double between = line.Coordinate(first) + (place * line.Spacing);
            double[] values = Payoff.ValuesAt(formula, [.. nodes.Append(between).Select(With)]);
            double fitted = Enumerable
                .Range(0, count)
                .Sum(node => values[node] * BetweenPoints.Cardinal(node, count, place));
            return double.IsFinite(fitted - values[^1]) ? Math.Abs(fitted - values[^1]) : 0;
        }

        // A median, since a kink beside one of the points is no wave.
        double[] misses =
        [
            .. points.Take(PointsTried).Select(point => formula.Axes.Sum(axis => Along(point, axis))).Order(),
        ];
        return misses[misses.Length / 2];
    }
}
