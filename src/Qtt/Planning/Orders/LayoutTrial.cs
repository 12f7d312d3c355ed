using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Searching;

namespace Qtt.Planning;

/// <summary>
/// Tries a layout without building: at a few bonds, it pairs the left digits of some points with the right digits of
/// others, and takes the rank of the values there.
/// </summary>
internal sealed class LayoutTrial
{
    private const int PointsOnASide = 96;
    private const int StepsOfWalk = 40;

    // A tighter trial would fill its small matrices in every layout.
    private const double TightestTolerance = 1e-6;

    // A variable's widest bond is after one of its first digits, or its last.
    private static readonly int[] DigitsBeforeBond = [1, 2, 3, 4, 6, 9, int.MaxValue];

    private readonly GridFunction function;
    private readonly Grid grid;
    private readonly double tolerance;
    private readonly double[][] points;

    public LayoutTrial(Problem problem, double tolerance)
    {
        function = problem.Whole;
        grid = problem.Grid;
        this.tolerance = Math.Max(tolerance, TightestTolerance);
        points = Drawn(problem, new Random(problem.Seed));
    }

    /// <summary>
    /// The largest rank seen among some groups of axes, which follow one another and are each interleaved.
    /// </summary>
    public int Rank(int[][] groups)
    {
        int[] axes = [.. groups.SelectMany(group => group)];
        int middle = axes[(axes.Length - 1) / 2];
        int own = Array.FindIndex(groups, group => group.Contains(middle));
        int RankAfter(int digits)
        {
            int[] leading = new int[grid.Dimensions];
            foreach (int axis in groups[..own].SelectMany(group => group))
            {
                leading[axis] = int.MaxValue;
            }

            foreach (int axis in groups[own])
            {
                leading[axis] = digits;
            }

            return RankAt(leading);
        }

        return DigitsBeforeBond.Max(RankAfter);
    }

    /// <summary>At the bond that has so many leading digits of each axis on its left.</summary>
    private int RankAt(int[] leading)
    {
        double[] LeftPart(double[] point) =>
            [
                .. grid.Axes.Select(
                    (axis, index) =>
                    {
                        double cell = axis.Width * Math.Pow(axis.Base, -leading[index]);
                        double offset = point[index] - axis.Lower;
                        return leading[index] >= axis.Digits || cell < 1e-15 * axis.Width
                            ? offset
                            : Math.Floor(offset / cell) * cell;
                    }
                ),
            ];

        double[][] lefts = [.. points[..PointsOnASide].Select(LeftPart)];
        double[][] rights =
        [
            .. points[PointsOnASide..].Select(point => point.Zip(LeftPart(point), (x, left) => x - left).ToArray()),
        ];
        double[] Row(double[] left) =>
            Finite(function.EvaluateAt([.. rights.Select(right => left.Zip(right, (a, b) => a + b).ToArray())]));

        double[] values = [.. lefts.SelectMany(Row)];
        double size = Statistics.Length(values);
        HostMatrix matrix = new(
            Array.ConvertAll(values, value => size > 0 ? value / size : 0),
            PointsOnASide,
            PointsOnASide
        );
        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default);
        return Spectrum.Of(workspace, matrix, tolerance).Values.Length;
    }

    private static double[] Finite(double[] values) =>
        Array.ConvertAll(values, value => double.IsFinite(value) ? value : 0);

    /// <summary>
    /// Every other point is uniform. The rest have walked from the largest one, by Metropolis's rule on |f|.
    /// </summary>
    private double[][] Drawn(Problem problem, Random random)
    {
        double[][] Uniform(int count) =>
            [.. function.Uniform(count, random).Chunk(grid.SiteCount).Select(digits => grid.PointOf(digits))];
        double[] Sizes(double[][] some) => Array.ConvertAll(Finite(function.EvaluateAt(some)), Math.Abs);
        double[] Moved(double[] point)
        {
            double scale = Math.Pow(2, -12 * Math.Pow(random.NextDouble(), 2));
            double chance = random.Next(2) == 0 ? 1 : 2.0 / point.Length;
            double Step(Axis axis) =>
                random.NextDouble() < chance ? scale * axis.Width * (random.NextDouble() - 0.5) : 0;

            return [.. grid.Axes.Zip(point, (axis, x) => axis.Snap(x + Step(axis)))];
        }

        double[][] uniform = Uniform(PointsOnASide);
        double[][] starts =
        [
            .. uniform,
            .. RoundPoints.Foremost(grid).Select(digits => grid.PointOf(digits)),
            .. problem.Pivots.Select(pivot => pivot.ToArray()),
        ];
        (int best, double largest) = Sizes(starts).Index().MaxBy(start => start.Item);
        (double[] Point, double Size)[] walkers = [.. Enumerable.Repeat((starts[best], largest), PointsOnASide)];
        for (int step = 0; step < StepsOfWalk; step++)
        {
            double[][] moved = Array.ConvertAll(walkers, walker => Moved(walker.Point));
            foreach ((int index, double size) in Sizes(moved).Index())
            {
                walkers[index] =
                    size >= random.NextDouble() * walkers[index].Size ? (moved[index], size) : walkers[index];
            }
        }

        return [.. uniform.Zip(walkers).SelectMany(pair => new[] { pair.First, pair.Second.Point })];
    }
}
