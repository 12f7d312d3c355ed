using System.Numerics;
using Qtt.Building;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Tests.Building;

public class BlackBoxTests
{
    private static readonly Grid Cube = Grid.Uniform(-1, 1, 10, 3);
    private static readonly BuildOptions Cross = new() { Method = BuildMethod.Cross, Tolerance = 1e-8 };

    private long calls;

    [Fact]
    public async Task TheCountHasEveryCallAndTheCacheSavesSome()
    {
        (TrialLog history, BuildReport report) = await Built(Smooth, Cross);
        Assert.True(report.Converged);
        Assert.Equal(calls, history.Costs.Calls);
        Assert.InRange(calls - report.Error.Samples, 1, 0.8 * report.FunctionEvaluations);
    }

    [Theory]
    [InlineData(10, "mean")]
    [InlineData(30_000, "cross")]
    public async Task ABuildWhoseCallsRunOutEndsWithItsBestResultAndItsTrueError(long most, string method)
    {
        (TrialLog history, BuildReport report) = await Built(Kinked, Cross with { MostCalls = most });
        Assert.Equal((false, method), (report.Converged, history.Result().Draft.Method));
        Assert.Contains($"stopped at the cap of {most} calls", report.Attempts);

        double error = Dense.SampledError(history.Result().Draft.Train, x => Kinked(x));
        Assert.InRange(report.Error.RelativeMax / error, 0.3, 10);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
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

    private static double Smooth(ReadOnlySpan<double> x) => 1 / (3 + (x[0] * x[1]) + (x[1] * x[2]));

    private static double Kinked(ReadOnlySpan<double> x) => Math.Abs(x[0] - (x[1] * x[2]));

    private async Task<(TrialLog History, BuildReport Report)> Built(PointFunction function, BuildOptions options)
    {
        double Counted(ReadOnlySpan<double> x)
        {
            calls++;
            return function(x);
        }

        Target target = Target.OfDelegate(Batched.Of(Counted, Cube.Dimensions), [], Cube);
        TrialLog history = await new BuildRun(target, options, new ProgressFeed(null), default).Run();
        return (history, history.Best(TimeSpan.Zero, hasGrid: true).Report);
    }
}
