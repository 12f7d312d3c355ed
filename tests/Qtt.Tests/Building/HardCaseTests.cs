using Qtt.IO;

namespace Qtt.Tests.Building;

/// <summary>Inputs of the kinds that have broken other tensor-train libraries. Those that need the command are with its tests.</summary>
public class HardCaseTests
{
    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [MemberData(nameof(Fast))]
    public void AHadamardMatrixKeepsItsEqualSingularValues(string device)
    {
        double[] values = Matrices.Hadamard(64).ToRowMajorArray();
        TensorTrain train = TensorTrain.FromDense(values, Dense.Bits(12), On(device)).Train.Round(On(device)).Train;
        Assert.Equal(64, train.Ranks[5]);
        Assert.All(MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfRowMajor(64, 64, Dense.Entries(train)).Svd().S, value => Assert.Equal(8, value, 1e-12));
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void FiftySumsOfOnesOnFourHundredModesStayRankOne(string device)
    {
        TensorTrain ones = TensorTrain.Constant(1, Enumerable.Repeat(10, 400));
        TensorTrain sum = Enumerable.Range(1, 49).Aggregate(ones, (total, _) => (total + ones).Round(On(device) with { Tolerance = 1e-3 }).Train);
        Assert.Equal(1, sum.MaxRank);
        Assert.Equal(50, sum.Entry([.. Enumerable.Range(0, 400).Select(site => site % 10)]), 1e-9);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void OnesOnThousandsOfCoresSurviveRoundingAndAFile(string device)
    {
        using Scratch scratch = new();
        TrainFile.Write(scratch.Path("ones.h5"), TensorTrain.Constant(1, Dense.Bits(2200)).Round(On(device)).Train);
        TensorTrain train = TrainFile.Read(scratch.Path("ones.h5")).Train;
        Assert.Equal(1, train.Entry(new int[2200]), 1e-11);
        Assert.Equal(1, Enumerable.Range(0, 2200).Aggregate(1.0, (product, site) => product * train.GetCore(site)[0, site % 2, 0]), 1e-11);
        Assert.Equal(762.4618986, train.Norm().Log, 1e-7);
        Assert.Equal(0, train.Normalize().Norm().Log, 1e-10);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void TheZeroTrainIsAnOrdinaryOne(string device)
    {
        TensorTrain zero = TensorTrain.Constant(0, Dense.Bits(10)), other = Dense.RandomTrain(Dense.Bits(10), 10, 1);
        BuildOptions options = new() { Device = TestDevices.Get(device), Method = BuildMethod.Clenshaw };
        foreach (TensorTrain result in new[] { zero.Round(On(device)).Train, (zero * other).Round(On(device)).Train, TrainBuilder.Compose(Math.Sin, zero, options).Train })
        {
            Assert.Equal(1, result.MaxRank);
            Assert.All(Dense.Entries(result), value => Assert.Equal(0, value));
        }

        Dense.AssertClose(Enumerable.Repeat(1.0, 1024), TrainBuilder.Compose(Math.Cos, zero, options).Train);
        Assert.Equal(10, (zero + other).Round(On(device)).Train.MaxRank);
        Assert.Contains("zero train", Assert.Throws<QttInputException>(zero.Normalize).Message);
    }

    [Fact]
    public void AnInnerProductKeepsItsSign()
    {
        WideNumber product = TensorTrain.Constant(1, Dense.Bits(10)).Dot(TensorTrain.Constant(-1, Dense.Bits(10)));
        Assert.Equal((-1024, -1), (product.ToDouble(), product.Sign));
        Assert.Equal(Math.Log(1024), product.Log, 1e-14);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void OneCoreAndBondsOfSizeOneBreakNothing(string device)
    {
        TestDevices.Get(device);
        TensorTrain one = TensorTrain.FromCores([Dense.Core(1, 2, 1, (_, digit, _) => 3 + digit)], Grid.Uniform(0, 2, 1)), two = TensorTrain.Constant(2, Dense.Bits(10));
        Assert.Equal(5, one.Norm().ToDouble(), 1e-14);
        Assert.Equal(7, one.Sum().ToDouble());
        Assert.All(Enum.GetValues<RoundingMethod>(), method => Dense.AssertClose([12, 20], TrainSum.Empty.Add(1, one, one).Add(1, one).Round(On(device) with { Method = method }).Train));
        Assert.All([BuildMethod.Clenshaw, BuildMethod.Direct, BuildMethod.Cross, BuildMethod.Svd], method =>
            Dense.AssertClose([Math.Log(3), Math.Log(4)], TrainBuilder.Compose(Math.Log, one, new BuildOptions { Method = method, Device = TestDevices.Get(device) }).Train, 1e-11));
        Assert.Equal(7, one.Integrate(Quadrature.Sum).ToDouble());
        Assert.Equal(4, one.Extrema().Max.Value);
        Assert.Equal(4096, TrainSum.Empty.Add(1, two, two).Round(On(device)).Train.Sum().ToDouble(), 1e-10);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void ARankCapReportsWhatItDiscarded(string device)
    {
        TensorTrain train = TensorTrain.FromDense([1, 0, 0, 0.001], [2, 2]).Train;
        Assert.Equal(0.001, train.Round(On(device) with { MaxRank = 1 }).AbsoluteError.ToDouble(), 1e-15);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void ACompositionDoesNotDependOnItsArgumentsGauge(string device)
    {
        TestDevices.Get(device);
        Grid grid = Grid.Uniform(-1, 1, device == "cpu" ? 20 : 4, 10);
        TensorTrain built = TensorTrain.OuterSum(Enumerable.Repeat(ExactTrains.Polynomial(grid.Line(0), [0, 0, 1]), 10));
        TensorTrain skewed = TensorTrain.FromCores(built.Cores.Select((core, site) => Dense.Core(core.LeftRank, 2, core.RightRank, (a, s, b) => core[a, s, b] * (site == 3 ? 1e100 : site == 31 ? 1e-100 : 1))), grid);
        Assert.All([built, built.Round(0).Train, skewed], argument =>
        {
            TensorTrain result = TrainBuilder.Compose(g => Math.Exp(-g), argument, new BuildOptions { Method = BuildMethod.Clenshaw, Tolerance = 1e-13, Device = TestDevices.Get(device) }).Train;
            Assert.InRange(Dense.SampledError(result, x => Math.Exp(-x.Sum(value => value * value))), 0, 5e-13);
        });
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void CrossIsNotTrappedByItsFirstPivot(string device)
    {
        BuildOptions cross = new() { Method = BuildMethod.Cross, Device = TestDevices.Get(device) };
        TensorTrain sine = TrainBuilder.Build(x => Math.Sin(10 * x), Grid.Uniform(0, 1, 6), cross with { Pivots = [[0]] }).Train;
        Assert.Equal(2, sine.MaxRank);
        Assert.Equal(-0.9589242746631385, sine.Evaluate(0.5), 1e-14);

        double[] values = Matrices.Random(64, 1, 3).ToColumnMajorArray();
        TensorTrain noise = TrainBuilder.Build((double x) => values[(int)x], Grid.Uniform(0, 64, 6), cross).Train;
        Assert.Equal([2, 4, 8, 4, 2], noise.Ranks);
        Dense.AssertClose(values, noise);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void ASpikeIsBuiltFromItsPivotAndOtherwiseNeverPassedOffAsProved(string device)
    {
        static double Spike(double x) => x == 12345 ? 1.4 : 1;

        BuildOptions cross = new() { Method = BuildMethod.Cross, Device = TestDevices.Get(device) };
        TensorTrain train = TrainBuilder.Build(Spike, Grid.Uniform(0, 1 << 14, 14), cross with { Pivots = [[12345]] }).Train;
        Assert.Equal(2, train.MaxRank);
        Assert.Equal(16384.4, train.Sum().ToDouble(), 1e-9);

        // A small grid is checked whole, so there the miss is seen. On a large one the error is labelled as sampled.
        BuildResult small = TrainBuilder.Build(Spike, Grid.Uniform(0, 1 << 14, 14), cross);
        Assert.Equal(Math.Abs(small.Train.Evaluate(12345) - 1.4) < 1e-9, small.Report.Converged);
        Assert.False(TrainBuilder.Build(Spike, Grid.Uniform(0, 1 << 30, 30), cross).Report.Error.Exhaustive);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void CrossOfNoiseStopsAtItsCapAndSaysSo(string device)
    {
        BuildOptions options = new() { Method = BuildMethod.Cross, MaxRank = 16, Device = TestDevices.Get(device) };
        BuildReport report = TrainBuilder.Build(x => 43758.5453 * Math.Sin(x * x % 9973.1) % 1, Grid.Uniform(0, 1 << 30, 30), options).Report;
        Assert.Equal((16, false, StopReason.MaxRank), (report.MaxRank, report.Converged, report.StopReason));
        Assert.InRange(report.DeviceStats.PeakBytes, 1, 32 << 20);
    }

    [Fact]
    public void AStatedRangeThatDoesNotEncloseTheTrainIsAnError()
    {
        TensorTrain wave = 2 * ExactTrains.Sine(Grid.Uniform(0, 1, 20), 10);
        Assert.All([BuildMethod.Auto, BuildMethod.Clenshaw, BuildMethod.Cross], method =>
            Assert.Matches(@"takes values in \[-(2|1\.99\d+), (2|1\.99\d+)\]", Assert.Throws<QttInputException>(() => TrainBuilder.Compose(Math.Exp, wave, new BuildOptions { Method = method, Range = (-1, 1) })).Message));
        Assert.True(TrainBuilder.Compose(Math.Exp, wave, new BuildOptions { Method = BuildMethod.Clenshaw, Range = (-2, 2) }).Report.Converged);
    }

    private static RoundingOptions On(string device) => new() { Device = TestDevices.Get(device) };
}
