namespace Qtt.Tests.Building;

public class PlannerTests
{
    [Theory]
    [InlineData("3*exp(2*x1-x2)+1", "exact", "closed form of exp")]
    [InlineData("sin(1e4*sum(x))", "exact", "closed form of sin")]
    [InlineData("sign(sum(x)-0.25)", "exact", "closed form of sign")]
    [InlineData("x1^3*x2-sum(x)^2", "exact", "a sum")]
    [InlineData("7", "exact", "weighted sum")]
    [InlineData("e^(-sum(x^2))", "multiscale", "an exponential of a sum is a product")]
    [InlineData("cos(x1+2*x3)/(3+2*x1+4*x3)^0*atan(x3+x1/2)", "multiscale", "one weighted sum")]
    [InlineData("abs(x1-x2)", "cross", "a kink")]
    [InlineData("abs(x1)*tanh(x2)", "cross+multiscale", "a product")]
    [InlineData("exp(x1*x2/1e5)", "clenshaw", "less than cross")]
    [InlineData("cos(9*x1*x2*x3)", "cross", "only the function's values")]
    public void AutoReadsTheStructure(string formula, string method, string reason)
    {
        BuildReport report = TrainBuilder.Build(formula, Grid.Uniform(-1, 1, 10, 3, SiteOrder.Interleaved), new BuildOptions { Tolerance = 1e-10 }).Report;
        Assert.Equal((true, method), (report.Converged, report.Method));
        Assert.Contains(reason, report.Plan);
    }

    [Theory]
    [InlineData(2e-4)]
    [InlineData(1e-8)]
    public void ANarrowPeakOnASmoothFunctionIsBuilt(double width)
    {
        BuildOptions options = new() { Tolerance = 1e-8, Parameters = new Dictionary<string, double> { ["w"] = width } };
        BuildResult result = TrainBuilder.Build("sin(x)+0.01*exp(-((x-0.3137)/w)^2)", Grid.Uniform(0, 1, 36), options);
        Assert.True(result.Report.Converged);
        Assert.Equal(Math.Sin(0.3137) + 0.01, result.Train.Evaluate(0.3137), 1e-5);
    }

    [Fact]
    public void APeakThatAMethodMissesIsReported()
    {
        BuildReport report = TrainBuilder.Build("1+exp(-1e6*sum((x-0.3137)^2))", Grid.Uniform(0, 1, 16, 10), new BuildOptions { Method = BuildMethod.Clenshaw, Degree = 7, Coefficients = CoefficientRule.Gauss, MaxRank = 4 }).Report;
        Assert.InRange(report.Error.RelativeRms, 0, 1e-11);
        Assert.InRange(report.Error.Max, 0.5, 1.01);
        Assert.False(report.Converged);
    }

    [Fact]
    public void AJumpAlongTenVariablesIsExactEvenAtItsRarestDigits()
    {
        TensorTrain train = TrainBuilder.Build("step(sum(x)-0.53125)", Grid.Uniform(-1, 1, 20, 10, SiteOrder.Interleaved)).Train;
        double spacing = train.Grid.Axes[0].Spacing;
        Assert.All([-1, 0, 1], step => Assert.Equal((step + 1) / 2.0, train.Evaluate(0.53125 + (step * spacing), 0, 0, 0, 0, 0, 0, 0, 0, 0), 1e-6));
    }

    [Fact]
    public void ARouteThatFailsIsFollowedByTheNextAndReported()
    {
        BuildReport report = TrainBuilder.Build("cos(1/(x^2+0.01))", Grid.Uniform(0, 1, 24), new BuildOptions { MaxDegree = 50 }).Report;
        Assert.Equal((true, "cross"), (report.Converged, report.Method));
        Assert.Contains("no series", Assert.Single(report.Attempts));
    }

    [Fact]
    public void ADelegatesJumpIsPlacedToTheGridPoint()
    {
        TensorTrain train = TrainBuilder.Build(x => x < 0.7137 ? 1 : 3, Grid.Uniform(0, 1, 30)).Train;
        Assert.Equal(1, train.Evaluate(0.7137 - 1e-9), 1e-8);
        Assert.Equal(3, train.Evaluate(0.7137 + 1e-9), 1e-8);
    }

    [Fact]
    public void ANamedMethodIsRefusedAndNeverSwapped()
    {
        Grid grid = Grid.Uniform(-1, 1, 20, 2);
        Assert.Contains("multiscale needs", Assert.ThrowsAny<QttInputException>(() => TrainBuilder.Build("sin(x1*x2)", grid, new BuildOptions { Method = BuildMethod.Multiscale })).Message);
        Assert.Contains("2^40", Assert.ThrowsAny<QttInputException>(() => TrainBuilder.Build("sin(x1*x2)", grid, new BuildOptions { Method = BuildMethod.Svd })).Message);
        Assert.Contains("no degree", Assert.ThrowsAny<QttInputException>(() => TrainBuilder.Build("x1", grid, new BuildOptions { Method = BuildMethod.Cross, Degree = 3 })).Message);
    }

    [Theory]
    [InlineData("1/(x1-x2+0.25)")]
    [InlineData("x2+sin(x1-0.5)/(x1-0.5)")]
    [InlineData("exp(720*x1*x2)")]
    [InlineData("log(abs(x1-0.375)+abs(x2+0.875))")]
    public void APointThatIsNotFiniteIsFoundHoweverRare(string formula) =>
        Assert.Contains("not finite at x = (", Assert.Throws<QttInputException>(() => TrainBuilder.Build(formula, Grid.Uniform(-1, 1, 30, 2))).Message);

    [Fact]
    public void TheSampledErrorOfAConcentratedFunctionIsNearTheTrueOne()
    {
        Grid grid = Grid.Uniform(-30, 30, 6, 3);
        BuildResult result = TrainBuilder.Build("exp(-sum(x^2)/4-x1*x2/5-x2*x3/5)", grid, new BuildOptions { Tolerance = 1e-4 });
        double error = Dense.RelativeError(Dense.Values(grid, x => Math.Exp(-(x.Sum(value => value * value) / 4) - (x[1] * (x[0] + x[2]) / 5))), result.Train.ToDense());
        Assert.False(result.Report.Error.Exhaustive);
        Assert.InRange(result.Report.Error.RelativeRms, error / 1.5, error * 1.5);
    }

    [Fact]
    public void MonteCarloErrorsComeWithTheirSpread()
    {
        // The error is x on [0, 1), so its RMS value is 1/√3, and the mean square has a variance of 4/45 a point.
        MonteCarloError error = MonteCarloError.Measure(TensorTrain.Constant(0, Grid.Uniform(0, 1, 30)), "x", samples: 400, trials: 60);
        Assert.Equal(1 / Math.Sqrt(3), error.Rms.Mean, 0.006);
        Assert.Equal(Math.Sqrt(4.0 / 45 / 400) * Math.Sqrt(3) / 2, error.Rms.Deviation, 0.004);
        Assert.Equal(400.0 / 401, error.Max.Mean, 0.002);
    }
}
