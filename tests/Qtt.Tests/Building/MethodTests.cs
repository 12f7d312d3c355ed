namespace Qtt.Tests.Building;

public class MethodTests
{
    private static readonly Grid Plane = new([new Axis(-1, 1, 6), new Axis(0, 1.5, 4, 3)], SiteOrder.Interleaved);

    public static MatrixTheoryData<string, BuildMethod> EveryMethod => new(["cpu", "cpu128", "opencl", "cuda"], Enum.GetValues<BuildMethod>());

    public static MatrixTheoryData<string, BuildMethod> EveryBasis =>
        new(["chebyshev", "legendre", "gegenbauer:1.5", "jacobi:0.5,-0.25", "hermite", "laguerre", "power"], [BuildMethod.Clenshaw, BuildMethod.Direct]);

    [Theory]
    [MemberData(nameof(EveryMethod))]
    public void EveryMethodMatchesDenseEvaluationAndMeasuresItsError(string device, BuildMethod method)
    {
        BuildResult result = TrainBuilder.Build("exp(-(2*x1-x2)^2)", Plane, new BuildOptions { Method = method, Tolerance = 1e-9, Device = TestDevices.Get(device) });
        double error = Dense.RelativeError(Dense.Values(Plane, x => Math.Exp(-Math.Pow((2 * x[0]) - x[1], 2))), Dense.Entries(result.Train));
        Assert.InRange(error, 0, 1e-9);
        Assert.Equal(error, result.Report.Error.RelativeRms, (0.01 * error) + 1e-15);
        Assert.Equal(method == BuildMethod.Auto ? "multiscale" : method.Name(), result.Report.Method);
        Assert.Equal(TestDevices.Get(device).Name, result.Report.Device);
    }

    [Theory]
    [MemberData(nameof(EveryBasis))]
    public void EveryBasisMatchesDenseEvaluation(string basis, BuildMethod method)
    {
        BuildResult result = TrainBuilder.Build("exp(-x1*x2/2)", Plane, new BuildOptions { Method = method, Basis = Basis.Parse(basis), Tolerance = 1e-11 });
        Assert.True(result.Report.Converged);
        Dense.AssertClose(Dense.Values(Plane, x => Math.Exp(-x[0] * x[1] / 2)), result.Train, 1e-10);
    }

    [Theory]
    [MemberData(nameof(EveryBasis))]
    public void TheTruncationBoundHoldsForAGivenSeriesInEveryBasis(string basis, BuildMethod method)
    {
        // The argument passes [−1, 1], where most of these polynomials are large.
        Grid line = Grid.Uniform(-1.3, 1.3, 12);
        Series series = new(Basis.Parse(basis), Enumerable.Range(0, 14).Select(k => Math.Pow(-0.4, k)));
        BuildResult result = TrainBuilder.Compose(series, ExactTrains.Coordinate(line), new BuildOptions { Method = method, Tolerance = 1e-4, Rounding = RoundingMethod.Svd });
        double error = Math.Sqrt(Dense.Values(line, x => series.Evaluate(x[0])).Zip(Dense.Entries(result.Train), (a, b) => (a - b) * (a - b)).Average());
        Assert.InRange(result.Report.TruncationBound.Value, error, 100 * error);
        Assert.Equal(13, result.Report.Degree);
    }

    [Fact]
    public void ACallersOwnRecurrenceIsExpandedLikeAnyOther()
    {
        Basis secondKind = Basis.FromRecurrence("second kind", _ => new Recurrence(2, 0, 1));
        Grid line = Grid.Uniform(0, 2, 10);
        Dense.AssertClose(Dense.Values(line, x => Math.Atan(x[0])), TrainBuilder.Build(Math.Atan, line, new BuildOptions { Basis = secondKind }).Train, 1e-11);
    }

    [Theory]
    [InlineData(MultiscaleVariant.Auto)]
    [InlineData(MultiscaleVariant.Basic)]
    [InlineData(MultiscaleVariant.RankRevealing)]
    [InlineData(MultiscaleVariant.Local)]
    public void EveryMultiscaleVariantHoldsOnFortyDigits(MultiscaleVariant variant)
    {
        BuildResult result = TrainBuilder.Build("sin(60*x^2)", Grid.Uniform(-1, 1, 40), new BuildOptions { Method = BuildMethod.Multiscale, Multiscale = variant });
        Assert.InRange(Dense.SampledError(result.Train, x => Math.Sin(60 * x[0] * x[0])), 0, 1e-11);
        Assert.InRange(result.Train.MaxRank, 10, 20);
    }

    [Fact]
    public void MultiscaleReachesLargeDegreesInOneVariableAndInTwo()
    {
        BuildOptions options = new() { Method = BuildMethod.Multiscale, Tolerance = 1e-9 };
        BuildResult line = TrainBuilder.Build("sin(200000*x)*exp(-x^2)", Grid.Uniform(-1, 1, 32), options), plane = TrainBuilder.Build("cos(3000*(x1+x2))", Grid.Uniform(-1, 1, 16, 2), options);
        Assert.InRange(line.Report.Degree, 200_000, 202_000);
        Assert.InRange(Dense.SampledError(line.Train, x => Math.Sin(200000 * x[0]) * Math.Exp(-x[0] * x[0])), 0, 1e-8);
        Assert.InRange(Dense.SampledError(plane.Train, x => Math.Cos(3000 * (x[0] + x[1]))), 0, 1e-8);
    }

    [Theory]
    [InlineData("cpu", SiteOrder.Serial, 45)]
    [InlineData("cpu", SiteOrder.Interleaved, 30)]
    [InlineData("opencl", SiteOrder.Interleaved, 30)]
    [InlineData("cuda", SiteOrder.Interleaved, 30)]
    public void ClenshawBuildsTheSqueezedGaussianOnTwoHundredCores(string device, SiteOrder order, int maxRank)
    {
        BuildResult result = TrainBuilder.Build("exp(-sum(x)^2)", Grid.Uniform(-1, 1, 20, 10, order), new BuildOptions { Method = BuildMethod.Clenshaw, Tolerance = 1e-13, Device = TestDevices.Get(device) });
        Assert.InRange(Dense.SampledError(result.Train, x => Math.Exp(-Math.Pow(x.Sum(), 2))), 0, 2e-11);
        Assert.InRange(result.Train.MaxRank, 20, maxRank);
        Assert.True(result.Report.Converged);
    }

    [Fact]
    public void SketchedStepsStayAccurateWhereTheRanksGrowFast()
    {
        BuildResult result = TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-1, 1, 12, 3, SiteOrder.Interleaved), new BuildOptions { Method = BuildMethod.Clenshaw, Tolerance = 1e-13 });
        Assert.Empty(result.Report.Attempts);
        Assert.InRange(Dense.SampledError(result.Train, x => Math.Exp(-x.Sum(value => value * value))), 0, 1e-12);
        Assert.InRange(result.Train.MaxRank, 150, 190);
    }

    [Theory]
    [InlineData(BuildMethod.Auto)]
    [InlineData(BuildMethod.Clenshaw)]
    [InlineData(BuildMethod.Cross)]
    [InlineData(BuildMethod.Svd)]
    public void StoredTrainsComposeWithFormulasAndDelegates(BuildMethod method)
    {
        BuildOptions options = new() { Method = method, Tolerance = 1e-10 };
        TensorTrain g = TrainBuilder.Build("sin(3*x1*x2)", Plane).Train, h = ExactTrains.Exponential(Plane, 0.5);
        (double[] first, double[] second) = (Dense.Entries(g), Dense.Entries(h));
        Dense.AssertClose(first.Select(value => Math.Log(1 + (value * value))), TrainBuilder.Compose("log(1+g^2)", new Dictionary<string, TensorTrain> { ["g"] = g }, options).Train, 1e-9);
        Dense.AssertClose(first.Select(Math.Cosh), TrainBuilder.Compose(Math.Cosh, g.WithGrid(null), options).Train, 1e-9);
        Dense.AssertClose(first.Zip(second, (a, b) => Math.Atan2(a, 2 + b)), TrainBuilder.Compose(both => Math.Atan2(both[0], 2 + both[1]), [g, h], options).Train, 1e-9);
        Dense.AssertClose(
            first.Zip(second, Dense.Points(Plane)).Select(x => Math.Exp(x.First / x.Second) * x.Third[1]),
            TrainBuilder.Compose("exp(g/h)*x2", new Dictionary<string, TensorTrain> { ["g"] = g, ["h"] = h }, options).Train,
            1e-9);
    }

    [Fact]
    public void ScalarPointAndBatchDelegatesBuildAlike()
    {
        Grid line = Grid.Uniform(0, 1, 12);
        double[] expected = Dense.Values(line, x => Math.Sqrt(x[0]));
        Dense.AssertClose(expected, TrainBuilder.Build(Math.Sqrt, line).Train, 1e-11);
        Dense.AssertClose(expected, TrainBuilder.Build(point => Math.Sqrt(point[0]), line).Train, 1e-11);
        Dense.AssertClose(expected, TrainBuilder.Build((points, values) => System.Numerics.Tensors.TensorPrimitives.Sqrt(points, values), line).Train, 1e-11);
        Dense.AssertClose(Dense.Values(Plane, x => Math.Cos(x[0] * x[1])), TrainBuilder.Build(x => Math.Cos(x[0] * x[1]), Plane, new BuildOptions { Method = BuildMethod.Clenshaw }).Train, 1e-11);
    }

    [Fact]
    public void AnObserverSeesEveryBondOfEveryStepAndCanCancel()
    {
        Recorder clenshaw = new(), direct = new();
        BuildOptions options = new() { Method = BuildMethod.Clenshaw, Degree = 30 };
        TrainBuilder.Build("exp(3*x)", Grid.Uniform(-1, 1, 16), options, clenshaw);
        TrainBuilder.Build("exp(3*x)", Grid.Uniform(-1, 1, 16), options with { Method = BuildMethod.Direct }, direct);
        Assert.All([clenshaw, direct], recorder => Assert.Equal(Enumerable.Range(1, 31).Select(step => (step, 31, 15)), recorder.Steps.Select(step => (step.Step, step.Steps, step.Ranks.Length))));
        Assert.Equal(3, direct.Steps[2].Ranks.Max());

        using CancellationTokenSource source = new();
        Recorder stopper = new(step => (step.Step == 5 ? source : null)?.Cancel());
        Assert.Throws<OperationCanceledException>(() => TrainBuilder.Build("exp(3*x)", Grid.Uniform(-1, 1, 16), options, stopper, source.Token));
        Assert.Equal(5, stopper.Steps.Count);
    }
}
