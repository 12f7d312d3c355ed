namespace Qtt.Tests.Building;

/// <summary>Arguments of the kinds that have broken other tensor-train libraries.</summary>
public class HardCaseTests
{
    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [MemberData(nameof(Fast))]
    public void TheZeroTrainIsAnOrdinaryOne(string device)
    {
        RoundingOptions rounding = new() { Device = TestDevices.Get(device) };
        BuildOptions clenshaw = new() { Device = TestDevices.Get(device), Method = BuildMethod.Clenshaw };
        TensorTrain zero = TensorTrain.Constant(0, Dense.Bits(10));
        TensorTrain other = Dense.RandomTrain(Dense.Bits(10), 10, 1);
        TensorTrain[] zeros =
        [
            zero.Round(rounding).Train,
            (zero * other).Round(rounding).Train,
            TrainBuilder.Compose(Math.Sin, zero, clenshaw).Train,
        ];
        foreach (TensorTrain result in zeros)
        {
            Assert.Equal(1, result.MaxRank);
            Assert.All(Dense.Entries(result), value => Assert.Equal(0, value));
        }

        Dense.AssertClose(Enumerable.Repeat(1.0, 1024), TrainBuilder.Compose(Math.Cos, zero, clenshaw).Train);
        Assert.Equal(10, (zero + other).Round(rounding).Train.MaxRank);
        Expect.BadInput("zero train", zero.Normalize);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void OneCoreAndBondsOfSizeOneBreakNothing(string device)
    {
        RoundingOptions rounding = new() { Device = TestDevices.Get(device) };
        double[,,] core = Dense.Core(1, 2, 1, (_, digit, _) => 3 + digit);
        TensorTrain oneCore = TensorTrain.FromCores([core], Grid.Uniform(0, 2, 1));
        Assert.Equal(5, oneCore.Norm().ToDouble(), 1e-14);
        Assert.Equal(7, oneCore.Sum().ToDouble());
        Assert.Equal(7, oneCore.Integrate(Quadrature.Sum).ToDouble());
        Assert.Equal(4, oneCore.Extrema().Max.Value);

        TrainSum sum = TrainSum.Empty.Add(1, oneCore, oneCore).Add(1, oneCore);
        foreach (RoundingMethod method in Enum.GetValues<RoundingMethod>())
        {
            Dense.AssertClose([12, 20], sum.Round(rounding with { Method = method }).Train);
        }

        BuildMethod[] methods = [BuildMethod.Clenshaw, BuildMethod.Direct, BuildMethod.Cross, BuildMethod.Svd];
        foreach (BuildMethod method in methods)
        {
            BuildOptions options = new() { Method = method, Device = TestDevices.Get(device) };
            TensorTrain logarithm = TrainBuilder.Compose(Math.Log, oneCore, options).Train;
            Dense.AssertClose([Math.Log(3), Math.Log(4)], logarithm, 1e-11);
        }

        TensorTrain two = TensorTrain.Constant(2, Dense.Bits(10));
        TensorTrain four = TrainSum.Empty.Add(1, two, two).Round(rounding).Train;
        Assert.Equal(4096, four.Sum().ToDouble(), 1e-10);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void ACompositionDoesNotDependOnItsArgumentsGauge(string device)
    {
        BuildOptions options = new()
        {
            Method = BuildMethod.Clenshaw,
            Tolerance = 1e-13,
            Device = TestDevices.Get(device),
        };
        Grid grid = Grid.Uniform(-1, 1, device == "cpu" ? 20 : 4, 10);
        TensorTrain square = ExactTrains.Polynomial(grid.Line(0), [0, 0, 1]);
        TensorTrain built = TensorTrain.OuterSum(Enumerable.Repeat(square, 10));

        double[][,,] cores = [.. Enumerable.Range(0, built.SiteCount).Select(built.GetCore)];
        cores[3] = Scaled(cores[3], 1e100);
        cores[31] = Scaled(cores[31], 1e-100);
        TensorTrain skewed = TensorTrain.FromCores(cores, grid);

        TensorTrain[] gauges = [built, built.Round(0).Train, skewed];
        foreach (TensorTrain argument in gauges)
        {
            TensorTrain result = TrainBuilder.Compose(g => Math.Exp(-g), argument, options).Train;
            Assert.InRange(Dense.SampledError(result, x => Math.Exp(-Dense.SumOfSquares(x))), 0, 5e-13);
        }
    }

    private static double[,,] Scaled(double[,,] core, double factor) =>
        Dense.Core(core.GetLength(0), 2, core.GetLength(2), (left, digit, right) => core[left, digit, right] * factor);
}
