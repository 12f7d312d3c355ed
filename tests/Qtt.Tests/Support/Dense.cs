using System.Numerics.Tensors;

namespace Qtt.Tests;

/// <summary>Trains to test with, and dense answers that share no code with the library's algebra.</summary>
internal static class Dense
{
    public static TensorTrain RandomTrain(int[] modes, int rank, int seed)
    {
        Random random = new(seed);
        return TensorTrain.FromCores(modes.Select((mode, site) => Core(site == 0 ? 1 : rank, mode, site == modes.Length - 1 ? 1 : rank, (_, _, _) => random.NextDouble() - 0.5)));
    }

    public static int[] Bits(int count) => [.. Enumerable.Repeat(2, count)];

    public static double[,,] Core(int left, int mode, int right, Func<int, int, int, double> entry)
    {
        double[,,] core = new double[left, mode, right];
        for (int index = 0; index < core.Length; index++)
        {
            (int a, int s, int b) = (index / (mode * right), index / right % mode, index % right);
            core[a, s, b] = entry(a, s, b);
        }

        return core;
    }

    /// <summary>The plain product of the cores, by loops.</summary>
    public static double[] Entries(TensorTrain train)
    {
        List<double[]> rows = [[1]];
        foreach (double[,,] core in Enumerable.Range(0, train.SiteCount).Select(train.GetCore))
        {
            rows = [.. rows.SelectMany(row => Enumerable.Range(0, core.GetLength(1)).Select(digit =>
                Enumerable.Range(0, core.GetLength(2)).Select(right => row.Select((value, left) => value * core[left, digit, right]).Sum()).ToArray()))];
        }

        return [.. rows.Select(row => row[0])];
    }

    /// <summary>The grid's points in the order of the entries, from the definition.</summary>
    public static double[][] Points(Grid grid)
    {
        var serial = grid.Axes.SelectMany((axis, index) => Enumerable.Range(0, axis.Digits).Select(digit => (Axis: index, Digit: digit)));
        List<long[]> indices = [new long[grid.Dimensions]];
        foreach ((int axis, _) in grid.Order == SiteOrder.Serial ? serial : serial.OrderBy(site => site.Digit))
        {
            indices = [.. indices.SelectMany(index => Enumerable.Range(0, grid.Axes[axis].Base).Select(digit => index.Select((value, at) => at == axis ? (value * grid.Axes[axis].Base) + digit : value).ToArray()))];
        }

        return [.. indices.Select(index => grid.Axes.Select((axis, at) => axis.Coordinate(index[at])).ToArray())];
    }

    public static double[] Values(Grid grid, Func<double[], double> function) => [.. Points(grid).Select(function)];

    public static double RelativeError(IEnumerable<double> expected, IEnumerable<double> actual)
    {
        (double[] wanted, double[] found) = ([.. expected], [.. actual]);
        Assert.Equal(wanted.Length, found.Length);
        double unit = Math.Max(wanted.Max(Math.Abs), double.Epsilon), distance = TensorPrimitives.Norm<double>([.. wanted.Zip(found, (a, b) => (a - b) / unit)]);
        return distance == 0 ? 0 : distance / TensorPrimitives.Norm<double>([.. wanted.Select(value => value / unit)]);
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
        double[][] points = [.. Enumerable.Range(0, count).Select(_ => train.Grid.PointOf([.. train.ModeSizes.Select(random.Next)]))];
        return points.Zip(train.Evaluate(points), (point, value) => Math.Abs(value - function(point))).Max();
    }
}
