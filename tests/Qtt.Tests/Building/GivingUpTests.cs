using System.Globalization;
using System.Text.RegularExpressions;

namespace Qtt.Tests.Building;

public sealed class GivingUpTests
{
    private static readonly Grid Plane = Grid.Uniform(-1, 1, 20, 2);

    [Fact(Explicit = true)]
    public void AKinkAcrossSerialVariablesStopsAtALowRankAndEveryAdviceWorks()
    {
        const string Larger = "max(x1,x2)";
        BuildResult result = TrainBuilder.Build(Larger, Plane);
        BuildReport report = result.Report;
        Assert.Equal(StopReason.MaxRank, report.StopReason);
        Assert.InRange(report.MaxRank, 32, 256);
        Assert.InRange(Dense.SampledError(result.Train, x => Math.Max(x[0], x[1])), 1e-5, 0.05);

        Match advice = Regex.Match(report.Advice, @"BestLayout gives, Digits = (\d+) or Tolerance = (\S+)$");
        Assert.True(advice.Success, report.Advice);
        double Advised(int group) => double.Parse(advice.Groups[group].Value, CultureInfo.InvariantCulture);
        Assert.True(TrainBuilder.Build(Larger, TrainBuilder.BestLayout(Larger, Plane)).Report.Converged);
        Assert.True(TrainBuilder.Build(Larger, Grid.Uniform(-1, 1, (int)Advised(1), 2)).Report.Converged);
        Assert.True(TrainBuilder.Build(Larger, Plane, new() { Tolerance = Advised(2) }).Report.Converged);
    }

    [Fact(Explicit = true)]
    public void ADiscIsAdvisedNoLayoutSinceNoneHelpsAndItsResultIsWorthALook()
    {
        BuildResult result = TrainBuilder.Build("step(0.5-sum(x^2))", Plane, new() { MaxRank = 64 });
        Assert.Equal(StopReason.MaxRank, result.Report.StopReason);
        Assert.DoesNotContain("BestLayout", result.Report.Advice, StringComparison.Ordinal);
        Assert.InRange(result.Report.Error.RelativeRms, 0.01, 0.1);
        Assert.Equal(Math.PI / 2, result.Train.Integrate().ToDouble(), 0.02);
    }

    [Fact]
    public void AFlatSpectrumWithinTheCapIsNotGivenUp()
    {
        BuildResult result = TrainBuilder.Build(
            "sin(250*x1*x2)",
            Grid.Uniform(-1, 1, 12, 2),
            new() { Tolerance = 1e-8 }
        );
        Assert.True(result.Report.Converged);
        Assert.InRange(result.Report.MaxRank, 160, 200);
    }

    [Theory(Explicit = true)]
    [InlineData(BuildMethod.Clenshaw, "exp(-sum(x^2))", 9, 4, SiteOrder.Interleaved)]
    [InlineData(BuildMethod.Multiscale, "sin(3000*sum(x)^2)", 4, 12, SiteOrder.Serial)]
    public void ANamedMethodWithNoCapOfItsOwnGivesUpToo(
        BuildMethod method,
        string formula,
        int dimensions,
        int bits,
        SiteOrder order
    )
    {
        BuildOptions options = new() { Method = method };
        BuildReport report = TrainBuilder.Build(formula, Grid.Uniform(-1, 1, bits, dimensions, order), options).Report;
        Assert.Equal(StopReason.MaxRank, report.StopReason);
        Assert.InRange(report.MaxRank, 2, 24);
    }
}
