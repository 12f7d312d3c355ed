using MathNet.Numerics.LinearAlgebra;
using Qtt.IO;
using Qtt.Searching;

namespace Qtt.Tests.Gaussians;

public class DensityTests
{
    private static readonly BuildOptions Loose = new() { Tolerance = 1e-4 };

    [Theory]
    [MemberData(nameof(TestDevices.Fast), MemberType = typeof(TestDevices))]
    public void ADenseCovarianceMatchesItsValuesOnEveryDevice(string device)
    {
        Matrix<double> covariance = Wishart(3, seed: 1);
        Gaussian density = Gaussian.FromCovariance(covariance.ToArray());
        Grid box = density.Box(digits: 4, deviations: 4);
        BuildResult built = density.Build(box, new BuildOptions { Tolerance = 1e-6, Device = TestDevices.Get(device) });
        Assert.Equal(("gaussian", true), (built.Report.Method, built.Report.Converged));
        Dense.AssertClose(Dense.Values(box, x => Math.Exp(LogDensity(covariance, x))), built.Train, 1e-6);
    }

    [Theory(Explicit = true)]
    [InlineData(1, 1e-2)]
    [InlineData(2, 1e-4)]
    [InlineData(3, 1e-7, Explicit = true)]
    public void TheSampledL1ErrorAndTheMassAreThoseOfAllPoints(int seed, double tolerance)
    {
        Matrix<double> covariance = Wishart(3, seed);
        Gaussian density = Gaussian.FromCovariance(covariance.ToArray());
        Grid box = density.Box(digits: 6);
        BuildResult built = density.Build(box, new BuildOptions { Tolerance = tolerance });
        Matrix<double> precision = covariance.Inverse();
        double peak = Math.Exp(LogDensity(covariance, new double[3]));
        double[] exact = Dense.Values(box, x => peak * Math.Exp(-Form(precision, x) / 2));
        double[] values = built.Train.ToDense();
        double distance = exact.Zip(values, (a, b) => Math.Abs(a - b)).Sum() / exact.Sum();
        Assert.False(built.Report.Error.Exhaustive);
        Assert.InRange(distance, 0, tolerance);
        Assert.InRange(built.Report.Error.RelativeL1.Value, distance / 1.5, distance * 1.5);
        Assert.InRange(built.Report.Error.RelativeRms / Dense.RelativeError(exact, values), 1 / 1.5, 1.5);
        Assert.Equal(
            values.Sum() * box.Axes.Aggregate(1.0, (cell, axis) => cell * axis.Spacing),
            built.Report.Mass.Value,
            1e-10
        );
    }

    [Theory(Explicit = true)]
    [InlineData(1e-20)]
    [InlineData(1e20)]
    public void ADensityBeyondTheRangeOfADoubleKeepsItsMassAndValues(double variance)
    {
        using Scratch scratch = new();
        Matrix<double> covariance = variance * Chain(40, 0.3);
        Gaussian density = Gaussian.FromCovariance(covariance.ToArray());
        BuildResult built = density.Build(density.Box(digits: 6), Loose);
        TrainFile.Write(scratch.Path("f.h5"), built);
        Assert.True(built.Report is { Converged: true, Pointwise: true });
        Ran integral = scratch.Qtt("integrate @f.h5 --json").Succeeded();
        Assert.Equal(1, integral.Json("value").GetDouble(), 1e-4);
        Assert.Empty(integral.Errors);

        double logPeak = LogDensity(covariance, new double[40]);
        Assert.Equal(logPeak, built.Train.EvaluateWide(new double[40]).Log, 1e-3);
        string printed = scratch.Qtt($"eval @f.h5 --at {string.Join(',', new double[40])}").Lines[0];
        Assert.Equal(Math.Floor(logPeak / Math.Log(10)), double.Parse(printed.Split('E')[1], null));
        Expect.BadInput("beyond the range", () => built.Train.Extrema());
        Assert.Equal(1, built.Train.Sample().Take(500).Average(x => x[5] * x[5]) / variance, 0.25);
        Assert.Equal(0.3, built.Train.Marginal([7, 8]).Moments().Covariance[0][1] / variance, 1e-3);
    }

    [Fact]
    public void ValuesAsFarAboveTheRmsValueAsADoubleGoesLeaveTheEstimatesFinite()
    {
        // One point in 2^2047 stands 1.3e308 times above the RMS value, as a density's do in 1,000 variables.
        double[,,] half = Dense.Core(1, 2, 1, (_, digit, _) => digit);
        TensorTrain spike = TensorTrain.FromCores(Enumerable.Repeat(half, 2047), Grid.Uniform(0, 1, 2047));
        Assert.Equal(-2047 * Math.Log(2), new MagnitudeSample(spike, default).MeanMagnitude.Log, 1e-6);
    }

    [Theory]
    [InlineData(0.9, 10, 1e-4, 23)]
    [InlineData(0.9, 10, 1e-6, 32)]
    [InlineData(0.7, 100, 1e-6, 18)]
    public void AChainsPredictedRankBetweenVariablesIsMehlers(double correlation, int size, double tolerance, int rank)
    {
        Gaussian density = Gaussian.FromCovariance(Chain(size, correlation).ToArray());
        Assert.Equal(rank, density.Estimate(density.Box(digits: 10), tolerance).Ranks[49], 1.0);
    }

    [Theory]
    [InlineData("serial")]
    [InlineData("interleaved")]
    public void PredictedRanksAreNearThoseOfAnSvd(string order)
    {
        Gaussian density = Gaussian.FromCovariance(Wishart(3, seed: 4).ToArray());
        Grid box = density.Box(digits: 6).Arranged(order);
        BuildOptions dense = new()
        {
            Tolerance = 1e-5,
            Method = BuildMethod.Svd,
            Norm = ErrorNorm.Rms,
        };
        int rank = TrainBuilder.Build(density.Formula, box, dense).Train.MaxRank;
        Assert.InRange(density.Estimate(box, 1e-5).MaxRank, rank / 2.0, rank * 2.0);
    }

    [Theory]
    [InlineData(9)]
    [InlineData(30)]
    public void AShuffledChainIsRefusedUntilItsOrderIsFound(int size)
    {
        int[] place = [.. Enumerable.Range(0, size).Select(axis => axis * 7 % size)];
        Gaussian density = Gaussian.FromCovariance(
            Matrices.Of(size, size, (i, j) => Math.Pow(0.8, Math.Abs(place[i] - place[j]))).ToArray()
        );
        Grid box = density.Box(digits: 8);
        Expect.BadInput("BestLayout", () => density.Build(box, new BuildOptions { Tolerance = 1e-6 }));
        int[] found =
        [
            .. density.BestLayout(box, 1e-6).OrderText.Split(',').Select(axis => place[int.Parse(axis, null) - 1]),
        ];
        Assert.All(found.Zip(found.Skip(1)), pair => Assert.Equal(1, Math.Abs(pair.First - pair.Second)));
    }

    [Fact]
    public void AHopelessCovarianceIsRefusedUnlessARankIsGiven()
    {
        Gaussian density = Gaussian.FromCovariance(Wishart(16, seed: 1).ToArray());
        Expect.BadInput("whitened", () => density.Build(density.Box(8), Loose));
        BuildReport capped = density.Build(density.Box(8), Loose with { MaxRank = 8 }).Report;
        Assert.Equal((StopReason.MaxRank, 8), (capped.StopReason, capped.MaxRank));
    }

    [Fact]
    public void ABoxAMillionDeviationsWideCostsNoMore()
    {
        Gaussian density = Gaussian.FromCovariance(Chain(3, 0.5).ToArray(), [0.3, -7, 100]);
        BuildReport report = density.Build(Grid.Uniform(-1e6, 1e6, 40, 3), Loose with { MaxMemory = 1 << 26 }).Report;
        Assert.Equal(("gaussian", true), (report.Method, report.Converged));
        Assert.Equal(1, report.Mass.Value, 1e-4);
    }

    [Fact]
    public void ACoarseGridThatMissesAThinRidgeStillGetsItsValues()
    {
        Matrix<double> covariance = Chain(2, 0.9999);
        Grid grid = new([new Axis(-5.5, 6.5, 3), new Axis(-6, 6, 3)]);
        BuildResult built = Gaussian.FromCovariance(covariance.ToArray()).Build(grid, Loose);
        Dense.AssertClose(Dense.Values(grid, x => Math.Exp(LogDensity(covariance, x))), built.Train, 1e-4);
    }

    [Fact]
    public void AThinPairIsInterleaved()
    {
        Gaussian density = Gaussian.FromCovariance(Chain(2, 0.99999).ToArray());
        BuildResult built = density.Build(density.BestLayout(density.Box(16), 1e-4), Loose);
        Assert.Equal(("interleaved", true), (built.Train.Grid.OrderText, built.Report.Converged));
        Assert.Equal(1, built.Report.Mass.Value, 1e-4);
    }

    [Fact]
    public void AMatrixThatIsNotDefiniteNamesItsVariables()
    {
        double[,] sum = Matrices.OfRows([1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 2]);
        Expect.BadInput("x4 is fixed by x1 and x3", () => Gaussian.FromCovariance(sum));
        Expect.BadInput("singular in x1, x3 and x4", () => Gaussian.FromPrecision(sum));
        double[,] torn = Matrices.OfRows([1, 0, 0, 0], [0, 1, 0.9, 0.9], [0, 0.9, 1, -0.9], [0, 0.9, -0.9, 1]);
        Expect.BadInput("indefinite in x2, x3 and x4", () => Gaussian.FromCovariance(torn));
    }

    [Fact]
    public void AQuadraticExponentTakesTheSameRoute()
    {
        static double Exact(double[] x) =>
            -3 * Math.Exp(1 + x[2] - (2 * x[0] * x[0]) - (x[0] * x[1]) - Math.Pow(x[1] - x[2] + 1, 2) - (x[2] * x[2]));

        BuildResult built = TrainBuilder.Build(
            "-3*exp(1+x3-2*x1^2-x1*x2-(x2-x3+1)^2-x3*x3)",
            Grid.Uniform(-2, 2, 20, 3)
        );
        Assert.Equal(("gaussian", 0), (built.Report.Method, built.Report.Attempts.Count));
        Assert.InRange(Dense.SampledError(built.Train, Exact), 0, 1e-10);
        Assert.NotEqual(
            "gaussian",
            TrainBuilder.Build("exp(-x1^2-3*x1*x2-x2^2)", Grid.Uniform(-1, 1, 8, 2)).Report.Method
        );
    }

    [Fact]
    public void TheCommandEstimatesWarnsOfACoarseGridAndTitlesItsPlot()
    {
        using Scratch scratch = new();
        scratch.Write("c.csv", "1,0,0.9\n0,1,0\n0.9,0,1\n");
        Ran estimate = scratch.Qtt("gaussian --covariance @c.csv --tol 1e-4 --estimate --json -o @f.h5").Succeeded();
        Assert.InRange(estimate.Json("best", "maxRank").GetDouble(), 20, estimate.Json("maxRank").GetDouble() / 2);
        Assert.Equal(["c.csv"], scratch.Files);

        Assert.Contains("too coarse", scratch.Qtt("gaussian --covariance @c.csv --bits 3").Succeeded().Errors);
        Assert.Empty(
            scratch.Qtt("gaussian --covariance @c.csv --bits 8 --tol 1e-3 --sigmas 3 -o @f.h5").Succeeded().Errors
        );
        scratch.Qtt("plot @f.h5 --ranks -o @f.svg").Succeeded();
        Assert.Contains("normal density of 3 variables", File.ReadAllText(scratch.Path("f.svg")));
    }

    private static Matrix<double> Chain(int size, double correlation) =>
        Matrices.Of(size, size, (i, j) => Math.Pow(correlation, Math.Abs(i - j)));

    private static Matrix<double> Wishart(int size, int seed)
    {
        Matrix<double> draws = Matrices.Random(size, 3 * size, seed);
        return draws * draws.Transpose() / (3 * size);
    }

    private static double Form(Matrix<double> precision, double[] x) =>
        x.Index().Sum(a => x.Index().Sum(b => a.Item * b.Item * precision[a.Index, b.Index]));

    private static double LogDensity(Matrix<double> covariance, double[] x) =>
        -(Form(covariance.Inverse(), x) + covariance.Cholesky().DeterminantLn + (x.Length * Math.Log(Math.Tau))) / 2;
}
