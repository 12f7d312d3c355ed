namespace Qtt.Tests.Rounding;

public sealed class SeparateProductTests
{
    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-7)]
    [InlineData(1e-11)]
    public void ChoosingStatesGivesAboutTheRanksOfADenseSvd(double tolerance)
    {
        const string Formula = "-2e50*exp(sin(3*x1))*(1/(1.5+x2))*cos(9*x3^2)";
        Grid grid = new([new Axis(-1, 1, 6), new Axis(-1, 1, 3, @base: 3), new Axis(0, 1, 7)], SiteOrder.Interleaved);
        BuildOptions options = new() { Tolerance = tolerance, Norm = ErrorNorm.Rms };
        BuildResult chosen = TrainBuilder.Build(Formula, grid, options);
        TensorTrain least = TrainBuilder.Build(Formula, grid, options with { Method = BuildMethod.Svd }).Train;

        static double Exact(double[] x) =>
            -2e50 * Math.Exp(Math.Sin(3 * x[0])) / (1.5 + x[1]) * Math.Cos(9 * x[2] * x[2]);
        Dense.AssertClose(Dense.Values(grid, Exact), chosen.Train, tolerance);
        Assert.Empty(chosen.Report.Attempts);
        Assert.InRange(chosen.Train.MaxRank, 1, (1.15 * least.MaxRank) + 1);
    }

    [Fact]
    public void NarrowPeaksInInterleavedVariablesAreRightAtTheirTops()
    {
        Grid grid = Grid.Uniform(-1, 1, 24, 3, SiteOrder.Interleaved);
        BuildResult result = TrainBuilder.Build("prod(1+exp(-1e8*(x-0.3)^2))", grid, new() { Tolerance = 1e-6 });
        static double Exact(double[] x) =>
            x.Aggregate(1.0, (product, t) => product * (1 + Math.Exp(-1e8 * Math.Pow(t - 0.3, 2))));
        Assert.True(result.Report is { Converged: true, Pointwise: true });
        Assert.InRange(AtPoints.Error(result.Train, Exact, [0.3, 0.3, 0.3], [0.3, -0.5, 0.3]), 0, 1e-4);
    }

    [Fact]
    public void ItKeepsToARankCapAndSaysSo()
    {
        Grid grid = Grid.Uniform(-1, 1, 12, 4, SiteOrder.Interleaved);
        BuildReport report = TrainBuilder.Build("exp(-sum(x^2))", grid, new() { MaxRank = 40 }).Report;
        Assert.Equal((40, StopReason.MaxRank), (report.MaxRank, report.StopReason));
        Assert.InRange(report.Error.RelativeRms, 1e-8, 1e-3);
    }
}
