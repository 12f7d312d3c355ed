namespace Qtt.Tests.Methods;

public class PiecewiseTests
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 30);

    [Theory]
    [InlineData(30, 25)]
    [InlineData(200, 135)]
    public void EveryJumpOfASquareWaveIsOnItsGridPoint(int frequency, int rank)
    {
        BuildResult result = TrainBuilder.Build($"sign(sin({frequency}*x))", Line);
        AtPoints.AssertRight(
            result,
            x => Math.Sign(Math.Sin(frequency * x[0])),
            1e-10,
            AtPoints.Every(Math.PI / frequency)
        );
        Assert.InRange(result.Train.MaxRank, 1, rank);
    }

    [Theory]
    [InlineData(1e7, 60, 30)]
    [InlineData(1e9, 120, 36)]
    public void EveryNarrowPeakIsThere(double steepness, int frequency, int digits)
    {
        BuildOptions options = new()
        {
            Tolerance = 1e-9,
            Parameters = new Dictionary<string, double> { ["s"] = steepness, ["k"] = frequency },
        };
        double Peaks(double[] x) => 1 + Math.Exp(-steepness * Math.Pow(Math.Sin(frequency * x[0]), 2));

        BuildResult result = TrainBuilder.Build("1+exp(-s*sin(k*x)^2)", Grid.Uniform(-1, 1, digits), options);
        AtPoints.AssertRight(result, Peaks, 2e-7, AtPoints.Every(Math.PI / frequency));
    }

    [Fact]
    public void APoleJustOutsideTheDomainCostsLittleRank()
    {
        BuildResult result = TrainBuilder.Build("1/sqrt(x+1e-12)", Grid.Uniform(0, 1, 45));
        AtPoints.AssertRight(result, x => 1 / Math.Sqrt(x[0] + 1e-12), 1e-4, [0]);
        Assert.InRange(result.Train.MaxRank, 1, 25);
    }

    [Theory]
    [InlineData(2, 12)]
    [InlineData(3, 8)]
    [InlineData(10, 4)]
    public void TheRankIsNearThatOfTheDenseValues(int @base, int digits)
    {
        Grid grid = Grid.Uniform(-1, 1, digits, @base: @base);
        double[] values = Dense.Values(grid, x => Math.Abs(Math.Sin(7 * x[0])) + Math.Floor(3.3 * x[0]));
        TensorTrain train = TrainBuilder.Build("abs(sin(7*x))+floor(3.3*x)", grid).Train;
        Dense.AssertClose(values, train, 1e-12);
        Assert.InRange(train.MaxRank, 1, TensorTrain.FromDense(values, grid).Train.MaxRank + 1);
    }

    [Fact(Explicit = true)]
    public void ADelegatesFourJumpsAreOnTheirGridPointsForEverySeed()
    {
        static double Levels(double x) =>
            x switch
            {
                <= 1.5 or > 4.7 => 1,
                > 3.2 and <= 3.6 => 0.5,
                _ => -1,
            };

        Grid grid = Grid.Uniform(0, 2 * Math.PI, 30);
        foreach (int seed in Enumerable.Range(0, 20))
        {
            BuildResult result = TrainBuilder.Build(Levels, grid, new() { Seed = seed });
            AtPoints.AssertRight(result, x => Levels(x[0]), 1e-10, [1.5], [3.2], [3.6], [4.7]);
        }
    }

    [Theory]
    [InlineData(1, false, Explicit = true)]
    [InlineData(3, true)]
    public void ADelegatesFiftyJumpsAreOnTheirGridPoints(int seed, bool takesPoint)
    {
        Random random = new(seed);
        double[] jumps = [.. Enumerable.Range(0, 50).Select(_ => (2 * random.NextDouble()) - 1).Order()];
        double Switching(double x) => Math.Cos(x) + (~Array.BinarySearch(jumps, x) % 2);

        BuildResult result = takesPoint
            ? TrainBuilder.Build((ReadOnlySpan<double> x) => Switching(x[0]), Line)
            : TrainBuilder.Build(Switching, Line);
        AtPoints.AssertRight(result, x => Switching(x[0]), 1e-10, [.. jumps.Select(jump => new[] { jump })]);
    }

    [Fact(Explicit = true)]
    public void JumpsTooManyToFollowAreNeverCalledConverged()
    {
        BuildOptions options = new() { Tolerance = 1e-6, Method = BuildMethod.Multiscale };
        BuildReport report = TrainBuilder.Build("1+1e-9*floor(3e6*x^2)", Line, options).Report;
        Assert.Equal(StopReason.UncheckedFeatures, report.StopReason);
        Assert.Contains("than could be checked", report.Advice);
    }

    [Fact]
    public void APoleFarFromZeroIsResolvedDownToTheLastDigit()
    {
        BuildResult result = TrainBuilder.Build("(1-x)^-0.9", Grid.Uniform(0, 1, 50));
        AtPoints.AssertRight(result, x => Math.Pow(1 - x[0], -0.9), 1e-12 * Math.Pow(2, 45), [1]);
        Assert.Empty(result.Report.Attempts);
    }
}
