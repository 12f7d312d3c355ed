namespace Qtt.Tests.Checking;

public class ErrorTests
{
    [Fact]
    public void APeakThatAMethodMissesIsReported()
    {
        Grid grid = Grid.Uniform(0, 1, 16, 10);
        BuildOptions options = new()
        {
            Method = BuildMethod.Clenshaw,
            Degree = 7,
            Coefficients = CoefficientRule.Gauss,
            MaxRank = 4,
        };
        BuildReport report = TrainBuilder.Build("1+exp(-1e6*sum((x-0.3137)^2))", grid, options).Report;
        Assert.InRange(report.Error.RelativeRms, 0, 1e-11);
        Assert.InRange(report.Error.Max, 0.5, 1.01);
        Assert.False(report.Converged);
    }

    [Fact]
    public void TheSampledErrorOfAConcentratedFunctionIsNearTheTrueOne()
    {
        static double Exact(double[] x) => Math.Exp(-(Dense.SumOfSquares(x) / 4) - (x[1] * (x[0] + x[2]) / 5));

        Grid grid = Grid.Uniform(-30, 30, 6, 3);
        BuildOptions options = new() { Tolerance = 1e-4 };
        BuildResult result = TrainBuilder.Build("exp(-sum(x^2)/4-x1*x2/5-x2*x3/5)", grid, options);
        double error = Dense.RelativeError(Dense.Values(grid, Exact), result.Train.ToDense());
        Assert.False(result.Report.Error.Exhaustive);
        Assert.InRange(result.Report.Error.RelativeRms, error / 1.5, error * 1.5);
    }

    [Fact]
    public void MonteCarloErrorsComeWithTheirSpread()
    {
        // The error is x on [0, 1), so its RMS value is 1/√3, and the mean square has a variance of 4/45 a point.
        TensorTrain zero = TensorTrain.Constant(0, Grid.Uniform(0, 1, 30));
        MonteCarloError error = MonteCarloError.Measure(zero, "x", samples: 400, trials: 60);
        Assert.Equal(1 / Math.Sqrt(3), error.Rms.Mean, 0.006);
        Assert.Equal(Math.Sqrt(4.0 / 45 / 400) * Math.Sqrt(3) / 2, error.Rms.Deviation, 0.004);
        Assert.Equal(400.0 / 401, error.Max.Mean, 0.002);
    }
}
