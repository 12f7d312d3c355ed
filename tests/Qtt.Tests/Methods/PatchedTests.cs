using CsCheck;
using Qtt.Methods;

namespace Qtt.Tests.Methods;

public class PatchedTests
{
    private static readonly BuildOptions Patched = new() { Method = BuildMethod.Patched, Tolerance = 1e-10 };

    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [MemberData(nameof(Fast))]
    public void AHighDegreeBecomesManyPatchesOfLowDegree(string device)
    {
        Grid grid = Grid.Uniform(-1, 1, 13);
        BuildResult result = TrainBuilder.Build(
            "cos(1/(x^2+0.01))",
            grid,
            Patched with
            {
                Device = TestDevices.Get(device),
            }
        );
        Dense.AssertClose(Dense.Values(grid, x => Math.Cos(1 / ((x[0] * x[0]) + 0.01))), result.Train, 1e-10);
        Assert.InRange(result.Report.Patches, 10, 40);
        Assert.InRange(result.Report.Degree, 20, 40);
        Assert.Equal(("patched", true), (result.Report.Method, result.Report.Pointwise.Value));
    }

    [Theory]
    [InlineData(2, 12)]
    [InlineData(3, 7)]
    [InlineData(10, 3)]
    [InlineData(2, 3)]
    [InlineData(2, 1)]
    public void ItComposesAWaveAKinkAndAJumpWithAStoredTrain(int radix, int digits)
    {
        static double Outer(double g) => Math.Sin(200 * g) + Math.Abs(g - 0.1) + (g > -0.3 ? 1 : 0);

        Grid grid = Grid.Uniform(-1, 1, digits, @base: radix);
        TensorTrain inner = TrainBuilder.Build("exp(x)*sin(3*x)", grid).Train;
        Dictionary<string, TensorTrain> inputs = new() { ["g"] = inner };
        IEnumerable<double> expected = Dense.Entries(inner).Select(Outer);
        Dense.AssertClose(
            expected,
            TrainBuilder.Compose("sin(200*g) + abs(g-0.1) + step(g+0.3)", inputs, Patched).Train,
            1e-10
        );
        Dense.AssertClose(expected, TrainBuilder.Compose(Outer, inner, Patched).Train, 1e-10);
    }

    [Theory]
    [InlineData(SiteOrder.Interleaved)]
    [InlineData(SiteOrder.Serial)]
    public void ItCutsSeveralVariables(SiteOrder order)
    {
        Grid grid = Grid.Uniform(-1, 1, 5, 2, order);
        BuildResult result = TrainBuilder.Build("sin(20*(x1+x2)^2)", grid, Patched);
        Dense.AssertClose(Dense.Values(grid, x => Math.Sin(20 * Math.Pow(x[0] + x[1], 2))), result.Train, 1e-10);
        Assert.InRange(result.Report.Patches, 2, 200);
    }

    [Theory]
    [InlineData("step(x-0.53125)", -1, 25, 0.53125, 0.5)]
    [InlineData("exp(-((x-0.3125)/1e-6)^2)", 0, 40, 0.3125, 1)]
    [InlineData("sqrt(x)", 0, 40, 0, 0)]
    [InlineData("sin(300*(x-1e6)^2)", 999_999, 20, 1e6 + 0.5, -0.38778163540943045)]
    public void ItIsRightAtTheOnePointThatMatters(string formula, double lower, int digits, double at, double value)
    {
        BuildResult result = TrainBuilder.Build(
            formula,
            Grid.Uniform(lower, lower + 2, digits),
            Patched with
            {
                Tolerance = 1e-12,
            }
        );
        Assert.Equal(value, result.Train.Evaluate(at), 1e-10);
        Assert.Equal((true, true), (result.Report.Converged, result.Report.Pointwise.Value));
    }

    [Fact]
    public void APatchsRangeEnclosesEveryValueOfTheArgument() =>
        Gen.Select(Gen.Int[2, 4].Array[1, 6], Gen.Int[1, 5], Gen.Int)
            .Sample(
                (modes, rank, seed) =>
                {
                    TensorTrain train = Dense.RandomTrain(modes, rank, seed);
                    PatchArgument argument = new(train.Balanced);
                    double[] values = Dense.Entries(train);
                    double slack = 1e-13 * values.Max(Math.Abs);
                    for (Prefix[] level = [argument.Root]; level[0].Depth < modes.Length; )
                    {
                        level = [.. level.SelectMany(argument.Children)];
                        foreach ((Prefix prefix, double[] own) in level.Zip(values.Chunk(values.Length / level.Length)))
                        {
                            Interval range = argument.Enclose(prefix);
                            Assert.All(own, value => Assert.InRange(value, range.Low - slack, range.High + slack));
                        }
                    }
                },
                iter: 30,
                seed: "0002tXP34JM1"
            );

    [Fact]
    public void TheNumberOfThreadsDoesNotChangeTheResult()
    {
        TensorTrain Build(int threads) =>
            TrainBuilder.Build("sin(300*x^2)", Grid.Uniform(-1, 1, 16), Patched with { Threads = threads }).Train;

        Expect.SameCores(Build(1), Build(3));
    }

    [Theory]
    [InlineData(8, null, null, StopReason.MaxRank)]
    [InlineData(null, 0, 1L << 25, StopReason.MaxMemory)]
    public void ACapThatIsReachedIsSaid(int? rank, int? degree, long? memory, StopReason reason)
    {
        BuildOptions capped = Patched with { MaxRank = rank, MaxDegree = degree, MaxMemory = memory };
        BuildReport report = TrainBuilder.Build("sin(300*x^2)", Grid.Uniform(-1, 1, 20), capped).Report;
        Assert.Equal((false, reason), (report.Converged, report.StopReason));
    }

    [Fact]
    public void ItRefusesAFixedDegreeAndAnotherBasis()
    {
        Grid grid = Grid.Uniform(-1, 1, 4);
        Expect.BadInput("own degree", () => TrainBuilder.Build("exp(x)", grid, Patched with { Degree = 5 }));
        Expect.BadInput("not to patched", () =>
            TrainBuilder.Build("exp(x)", grid, Patched with { Basis = Basis.Legendre })
        );
    }

    [Fact]
    public void ItReportsProgressAndCanBeCancelled()
    {
        using CancellationTokenSource source = new();
        Recorder recorder = new(_ => source.Cancel());
        Assert.ThrowsAny<OperationCanceledException>(() =>
            TrainBuilder.Build("sin(3000*x^2)", Grid.Uniform(-1, 1, 20), Patched, recorder, source.Token)
        );
        Assert.Equal("patched", recorder.Steps[0].Stage);
        Assert.InRange(recorder.Steps[^1].Step, 1, recorder.Steps[^1].Steps / 10);
    }

    [Theory]
    [InlineData("exp(g)", "patched")]
    [InlineData("sin(100*g)", "svd")]
    public void AutoTakesPatchesWhereTheyAreCheapest(string formula, string method)
    {
        Dictionary<string, TensorTrain> inputs = new() { ["g"] = ExactTrains.Sine(Grid.Uniform(-1, 1, 14), 1) };
        BuildReport report = TrainBuilder.Compose(formula, inputs).Report;
        Assert.Equal((method, true), (report.Method, report.Converged));
    }
}
