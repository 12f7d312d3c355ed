using System.Diagnostics;
using System.Numerics;

namespace Qtt.Tests.Building;

public class BlackBoxTests
{
    private static readonly Grid Cube = Grid.Uniform(-1, 1, 10, 3);

    // A function, its variables and digits, a tolerance, and the calls that xfac takes for it.
    private static readonly (
        Func<double[], double> Function,
        int Dimensions,
        int Digits,
        double Tolerance,
        int Calls
    )[] Peers =
    [
        (x => (1 / (1e-5 + Math.Pow(x[0] + 0.27, 2))) + (300 * Math.Sin(x[0])), 1, 30, 1e-10, 2700),
        (x => Math.Abs(Math.Sin((9 * x[0]) + 0.1)), 1, 30, 1e-10, 2276),
        (x => Math.Cos((2 * Math.Exp(-x[0] * x[0])) + Math.Sin(3 * x[1])), 2, 16, 1e-9, 2094),
        (x => 1 / Math.Sqrt(8 + x.Zip(x[1..], (a, b) => a * b).Sum()), 6, 12, 1e-7, 113_138),
    ];

    private readonly List<string> asked = [];

    [Theory(Explicit = true)]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void ABuildConvergesWithinThePeersCallsAndAsksForNoPointTwice(int index)
    {
        (Func<double[], double> function, int dimensions, int digits, double tolerance, int calls) = Peers[index];
        Grid grid = Grid.Uniform(-1, 1, digits, dimensions);
        foreach (long? cap in new long?[] { calls, null })
        {
            BuildResult result = Counted(function, grid, new() { Tolerance = tolerance, MaxEvaluations = cap });
            Assert.Null(result.Train.Warning);
            Assert.InRange(asked.Count, 1, cap ?? (dimensions > 1 ? calls + 10_000 : int.MaxValue));
            Assert.InRange(
                Dense.SampledError(result.Train, function) / result.Train.Extrema().Max.Value,
                0,
                100 * tolerance
            );
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void TheCallsOfASmoothFunctionDoNotGrowWithTheDigits(int dimensions)
    {
        long CallsOn(int digits)
        {
            Grid grid = Grid.Uniform(-1, 1, digits, dimensions);
            BuildReport report = Counted(
                x => 1 / (4 + x.Sum() + (x[0] * x[^1] / 2)),
                grid,
                new() { Tolerance = 1e-9 }
            ).Report;
            return report.TotalEvaluations;
        }

        Assert.InRange((double)CallsOn(48) / CallsOn(20), 0.8, 1.2);
    }

    [Theory]
    [InlineData(100, 1)]
    [InlineData(100, 3)]
    [InlineData(700, 2)]
    [InlineData(30_000, 3)]
    public void ABuildWhoseCallsRunOutEndsWithItsBestResultAndItsTrueError(long most, int dimensions)
    {
        static double Kinked(double[] x) => Math.Abs(Math.Sin(9 * x[0]) - (x[^1] * x[x.Length / 2]));

        BuildResult result = Counted(
            Kinked,
            Grid.Uniform(-1, 1, 30 / dimensions, dimensions),
            new() { MaxEvaluations = most }
        );
        Assert.InRange(asked.Count, 1, most);
        Assert.Contains("a higher MaxEvaluations", result.Report.Advice);

        // A few dozen points show the RMS error, but hardly the largest.
        double rms = MonteCarloError.Measure(result.Train, x => Kinked(x.ToArray())).Rms.Mean;
        Assert.InRange(result.Report.Error.Rms / rms, 0.25, 4);
    }

    [Fact]
    public void ASmoothBuildThatIsCutShortKeepsItsLastSweep()
    {
        BuildResult result = Counted(Peers[3].Function, Grid.Uniform(-1, 1, 12, 6), new() { MaxEvaluations = 20_000 });
        Assert.False(result.Report.Converged);
        Assert.InRange(result.Report.Error.RelativeRms, 1e-11, 1e-3);
    }

    [Fact(Explicit = true)]
    public void ATimeLimitHoldsForASlowDelegate()
    {
        static double Slow(double x)
        {
            long start = Stopwatch.GetTimestamp();
            SpinWait.SpinUntil(() => Stopwatch.GetElapsedTime(start).TotalMilliseconds > 1);
            return Math.Exp(Math.Sin(5 * x));
        }

        // A call takes a millisecond at the least, so the count tells the time on any machine.
        BuildReport report = TrainBuilder
            .Build(Slow, Grid.Uniform(-1, 1, 20), new() { TimeLimit = TimeSpan.FromSeconds(2) })
            .Report;
        Assert.InRange(report.TotalEvaluations, 1, 2500);
        Assert.InRange(report.Error.RelativeRms, 0, 1e-8);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void StatedNoiseIsNeitherFittedNorCountedAsAnError(int dimensions)
    {
        const double Noise = 1e-6;
        static double Clean(double[] x) => Math.Cos(x.Sum() + (x[0] * x[^1]));

        Random random = new(1);
        double Noisy(ReadOnlySpan<double> x) => Clean(x.ToArray()) + (Noise * ((2 * random.NextDouble()) - 1));

        Grid grid = Grid.Uniform(-1, 1, 24 / dimensions, dimensions);
        BuildOptions options = new() { Noise = Noise, MaxRank = 40 };
        BuildResult real = TrainBuilder.Build(Noisy, grid, options);
        Assert.True(real.Report.Converged, real.Report.Advice);
        Assert.InRange(real.Train.MaxRank, 2, 20);
        Assert.InRange(Dense.SampledError(real.Train, Clean), 0, 50 * Noise);

        BuildReport complex = TrainBuilder
            .BuildComplex(x => new Complex(Noisy(x), 2 * Noisy(x) / 3), grid, options)
            .Report;
        Assert.True(complex.Converged, complex.Advice);
        Assert.InRange(complex.MaxRank, 2, 20);
    }

    [Fact]
    public void TheCheckSeesADelegateThatDoesNotRepeatItself()
    {
        Random random = new(1);
        BuildOptions dense = new() { Method = BuildMethod.Svd };
        Assert.False(
            TrainBuilder.Build((double _) => random.NextDouble(), Grid.Uniform(0, 1, 6), dense).Report.Converged
        );
    }

    [Theory]
    [InlineData(1, -900)]
    [InlineData(2, -900)]
    [InlineData(4, 5000)]
    public void ALogarithmFarBeyondADoubleGivesItsMassAndMean(int dimensions, double height)
    {
        double Log(double[] x) => height - (20 * x.Sum(own => (own - 1) * (own - 1)));

        TensorTrain density = Counted(
            Log,
            Grid.Uniform(-8, 8, 14, dimensions),
            new() { Logarithmic = true, Tolerance = 1e-9 }
        ).Train;
        Assert.Null(density.Warning);
        Assert.Equal(height + (dimensions * Math.Log(Math.PI / 20) / 2), density.Integrate().Log, 1e-7);
        Assert.Equal(1, density.Moments().Mean[^1], 1e-7);
    }

    [Theory(Explicit = true)]
    [InlineData(3, 5)]
    [InlineData(8, 2)]
    [InlineData(5, 4)]
    public void EveryModeIsBuiltIn(int dimensions, int modes)
    {
        Random random = new(dimensions);
        double[][] centres =
        [
            .. Enumerable
                .Range(0, modes)
                .Select(_ => Enumerable.Range(0, dimensions).Select(_ => (6 * random.NextDouble()) - 3).ToArray()),
        ];
        double Mixture(double[] x) =>
            centres.Sum(centre => Math.Exp(-centre.Zip(x, (a, b) => (a - b) * (a - b)).Sum() / 0.18));

        TensorTrain density = Counted(Mixture, Grid.Uniform(-5, 5, 10, dimensions), new() { Tolerance = 1e-6 }).Train;
        Assert.Null(density.Warning);
        Assert.Equal(modes, density.Integrate().ToDouble() / Math.Pow(0.18 * Math.PI, dimensions / 2.0), 1e-4);
    }

    [Fact]
    public void AModeThatOnlyTheCheckFindsBecomesAPivot()
    {
        // On a floor the logarithm has no slope to climb.
        static double Bumps(double[] x) => 1 + Math.Exp(-60 * x.Sum(own => (own - 0.4) * (own - 0.4)));

        BuildResult result = Counted(Bumps, Grid.Uniform(-1, 1, 12, 4), new() { Tolerance = 1e-7 });
        Assert.Null(result.Train.Warning);
        Assert.Equal("nodes", result.Report.Method);
        Assert.Equal(16 + Math.Pow(Math.PI / 60, 2), result.Train.Integrate().ToDouble(), 1e-6);
    }

    [Fact]
    public void ABuildThatSawOnlyZerosSaysSo()
    {
        BuildReport report = Counted(x => Math.Exp(-900 - x.Sum(own => own * own)), Cube, new()).Report;
        Assert.False(report.Converged);
        Assert.Contains("zero at every point tried", report.Advice);
    }

    [Fact]
    public void ATableOfWholeNumbersIsAskedOnlyForThose()
    {
        static double Table(double[] x) => x.All(double.IsInteger) ? Math.Cos((x[0] + x[1]) / 300) : double.NaN;

        Assert.True(Counted(Table, Grid.Uniform(0, 1024, 10, 2), new() { Tolerance = 1e-9 }).Report.Converged);
        Assert.DoesNotContain(asked, point => point.Contains('.', StringComparison.Ordinal));
    }

    [Fact]
    public void AnExecutorGetsEveryBatchAndChangesNoResult()
    {
        ConcurrentExclusiveSchedulerPair pair = new(TaskScheduler.Default, maxConcurrencyLevel: 3);
        static double Smooth(ReadOnlySpan<double> x) => 1 / (3 + (x[0] * x[1]) + (x[1] * x[2]));
        double OnExecutor(ReadOnlySpan<double> x) =>
            TaskScheduler.Current == pair.ConcurrentScheduler ? Smooth(x) : double.NaN;

        TensorTrain shared = TrainBuilder
            .Build(OnExecutor, Cube, new() { Executor = pair.ConcurrentScheduler, Tolerance = 1e-8 })
            .Train;
        Assert.InRange((shared - TrainBuilder.Build(Smooth, Cube, new() { Tolerance = 1e-8 }).Train).Rms(), 0, 1e-14);
    }

    [Fact]
    public void OptionsOfABlackBoxAreRefusedWhereTheyMeanNothing()
    {
        Assert.Throws<QttInputException>(() => TrainBuilder.Build("x1", Cube, new() { MaxEvaluations = 1000 }));
        Assert.Throws<QttInputException>(() => Counted(x => x[0], Cube, new() { MaxEvaluations = 5 }));
        Assert.Throws<QttInputException>(() => Counted(x => x[0], Cube, new() { Noise = double.NaN }));
    }

    /// <summary>A build whose report counts every call, each at another point.</summary>
    private BuildResult Counted(Func<double[], double> function, Grid grid, BuildOptions options)
    {
        double Noted(ReadOnlySpan<double> x)
        {
            asked.Add(string.Join(' ', x.ToArray()));
            return function(x.ToArray());
        }

        asked.Clear();
        BuildResult result = TrainBuilder.Build(Noted, grid, options);
        Assert.Equal(asked.Count, result.Report.TotalEvaluations);
        Assert.Equal(asked.Count, asked.Distinct().Count());
        return result;
    }
}
