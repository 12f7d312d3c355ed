namespace Qtt.Tests.Methods;

public class RecursionTests
{
    private static readonly BuildOptions Clenshaw = new() { Method = BuildMethod.Clenshaw, Tolerance = 1e-13 };

    [Theory]
    [InlineData("cpu", SiteOrder.Serial, 45)]
    [InlineData("cpu", SiteOrder.Interleaved, 30)]
    [InlineData("opencl", SiteOrder.Interleaved, 30, Explicit = true)]
    [InlineData("cuda", SiteOrder.Interleaved, 30)]
    public void ClenshawBuildsTheSqueezedGaussianOnTwoHundredCores(string device, SiteOrder order, int maxRank)
    {
        BuildOptions options = Clenshaw with { Device = TestDevices.Get(device) };
        BuildResult result = TrainBuilder.Build("exp(-sum(x)^2)", Grid.Uniform(-1, 1, 20, 10, order), options);
        Assert.InRange(Dense.SampledError(result.Train, x => Math.Exp(-Math.Pow(x.Sum(), 2))), 0, 2e-11);
        Assert.InRange(result.Train.MaxRank, 20, maxRank);
        Assert.True(result.Report.Converged);
    }

    [Fact(Explicit = true)]
    public void SketchedStepsStayAccurateWhereTheRanksGrowFast()
    {
        Grid grid = Grid.Uniform(-1, 1, 12, 3, SiteOrder.Interleaved);
        BuildResult result = TrainBuilder.Build("exp(-sum(x^2))", grid, Clenshaw);
        Assert.Empty(result.Report.Attempts);
        Assert.InRange(Dense.SampledError(result.Train, x => Math.Exp(-Dense.SumOfSquares(x))), 0, 1e-12);
        Assert.InRange(result.Train.MaxRank, 150, 190);
    }

    [Fact]
    public void AnObserverSeesEveryBondOfEveryStepAndCanCancel()
    {
        Recorder clenshaw = new();
        Recorder direct = new();
        BuildObserved(BuildMethod.Clenshaw, clenshaw);
        BuildObserved(BuildMethod.Direct, direct);
        AssertSawEveryBondOfEveryStep(clenshaw);
        AssertSawEveryBondOfEveryStep(direct);
        Assert.Equal(3, direct.Steps[2].Ranks.Max());

        using CancellationTokenSource source = new();
        Recorder stopper = new(progress =>
        {
            if (progress.Step == 5)
            {
                source.Cancel();
            }
        });
        Assert.Throws<OperationCanceledException>(() => BuildObserved(BuildMethod.Clenshaw, stopper, source.Token));
        Assert.Equal(5, stopper.Steps.Count);
    }

    private static void BuildObserved(BuildMethod method, Recorder observer, CancellationToken cancellation = default)
    {
        BuildOptions options = new() { Method = method, Degree = 30 };
        TrainBuilder.Build("exp(3*x)", Grid.Uniform(-1, 1, 16), options, observer, cancellation);
    }

    private static void AssertSawEveryBondOfEveryStep(Recorder observer)
    {
        Assert.Equal(Enumerable.Range(1, 31), observer.Steps.Select(progress => progress.Step));
        Assert.All(observer.Steps, progress => Assert.Equal((31, 15), (progress.Steps, progress.Ranks.Length)));
    }
}
