namespace Qtt.Tests;

/// <summary>Compares trains with an independent function where people look.</summary>
internal static class AtPoints
{
    /// <summary>The largest error at round points, corners, and on and near given points.</summary>
    public static double Error(TensorTrain train, Func<double[], double> function, params double[][] near)
    {
        double[][] points = Probes.Of(train.Grid, near, new Random(1));
        return points.Zip(train.Evaluate(points), (point, value) => Math.Abs(function(point) - value)).Max();
    }

    /// <summary>The build claims to be right everywhere, and is within an absolute error.</summary>
    public static void AssertRight(
        BuildResult result,
        Func<double[], double> function,
        double within,
        params double[][] near
    )
    {
        Assert.Null(result.Report.Advice);
        Assert.True(result.Report is { Converged: true, Pointwise: true });
        Assert.InRange(Error(result.Train, function, near), 0, within);
    }

    /// <summary>The multiples of a period between −1 and 1.</summary>
    public static double[][] Every(double period)
    {
        int most = (int)(1 / period);
        return [.. Enumerable.Range(-most, (2 * most) + 1).Select(multiple => new[] { multiple * period })];
    }
}
