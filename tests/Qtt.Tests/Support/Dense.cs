using System.Numerics.Tensors;

namespace Qtt.Tests;

/// <summary>Trains to test with, and dense answers that share no code with the library's algebra.</summary>
internal static class Dense
{
    public static TensorTrain RandomTrain(int[] modes, int rank, int seed)
    {
        Random random = new(seed);
        List<double[,,]> cores = [];
        for (int site = 0; site < modes.Length; site++)
        {
            int leftRank = site == 0 ? 1 : rank;
            int rightRank = site == modes.Length - 1 ? 1 : rank;
            cores.Add(Core(leftRank, modes[site], rightRank, (_, _, _) => random.NextDouble() - 0.5));
        }

        return TensorTrain.FromCores(cores);
    }

    public static int[] Bits(int count) => [.. Enumerable.Repeat(2, count)];

    public static double[,,] Core(int leftRank, int mode, int rightRank, Func<int, int, int, double> entry)
    {
        double[,,] core = new double[leftRank, mode, rightRank];
        for (int index = 0; index < core.Length; index++)
        {
            int left = index / (mode * rightRank);
            int digit = index / rightRank % mode;
            int right = index % rightRank;
            core[left, digit, right] = entry(left, digit, right);
        }

        return core;
    }

    /// <summary>The plain product of the cores, by loops.</summary>
    public static double[] Entries(TensorTrain train)
    {
        List<double[]> rows =
        [
            [1],
        ];
        for (int site = 0; site < train.SiteCount; site++)
        {
            double[,,] core = train.GetCore(site);
            IEnumerable<int> digits = Enumerable.Range(0, core.GetLength(1));
            rows = [.. rows.SelectMany(row => digits.Select(digit => TimesSlice(row, core, digit)))];
        }

        return [.. rows.Select(row => row[0])];
    }

    /// <summary>The grid's points in the order of the entries, from the definition.</summary>
    public static double[][] Points(Grid grid)
    {
        List<long[]> indices = [new long[grid.Dimensions]];
        foreach ((int axis, int digit) in grid.Layout.SelectMany(site => site))
        {
            indices = [.. indices.SelectMany(index => WithOneMoreDigit(index, grid.Axes[axis], axis, digit))];
        }

        double[] PointAt(long[] index) => [.. grid.Axes.Select((axis, at) => axis.Coordinate(index[at]))];
        return [.. indices.Select(PointAt)];
    }

    public static double[] Values(Grid grid, Func<double[], double> function) => [.. Points(grid).Select(function)];

    public static double SumOfSquares(double[] values) => values.Sum(value => value * value);

    public static double RelativeError(IEnumerable<double> expected, IEnumerable<double> actual)
    {
        double[] wanted = [.. expected];
        double[] found = [.. actual];
        Assert.Equal(wanted.Length, found.Length);

        double unit = Math.Max(wanted.Max(Math.Abs), double.Epsilon);
        double distance = TensorPrimitives.Norm<double>([.. wanted.Zip(found, (a, b) => (a - b) / unit)]);
        double norm = TensorPrimitives.Norm<double>([.. wanted.Select(value => value / unit)]);
        return distance == 0 ? 0 : distance / norm;
    }

    public static void AssertClose(IEnumerable<double> expected, TensorTrain actual, double tolerance = 1e-13)
    {
        double error = RelativeError(expected, Entries(actual));
        Assert.True(error <= tolerance, $"relative error {error:e2} > {tolerance:e2}");
    }

    /// <summary>The largest error at random points, for grids too large to list.</summary>
    public static double SampledError(TensorTrain train, Func<double[], double> function, int count = 500)
    {
        Random random = new(99);
        double[] RandomPoint() => train.Grid.PointOf([.. train.ModeSizes.Select(random.Next)]);
        double[][] points = [.. Enumerable.Range(0, count).Select(_ => RandomPoint())];
        return points.Zip(train.Evaluate(points), (point, value) => Math.Abs(value - function(point))).Max();
    }

    private static double[] TimesSlice(double[] row, double[,,] core, int digit)
    {
        double[] product = new double[core.GetLength(2)];
        for (int right = 0; right < product.Length; right++)
        {
            for (int left = 0; left < row.Length; left++)
            {
                product[right] += row[left] * core[left, digit, right];
            }
        }

        return product;
    }

    private static IEnumerable<long[]> WithOneMoreDigit(long[] index, Axis line, int axis, int digit)
    {
        for (int value = 0; value < line.Base; value++)
        {
            long[] longer = [.. index];
            longer[axis] += value * (long)Math.Pow(line.Base, line.Digits - 1 - digit);
            yield return longer;
        }
    }
}
