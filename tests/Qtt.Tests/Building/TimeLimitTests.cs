namespace Qtt.Tests.Building;

public sealed class TimeLimitTests
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 25);
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(20);

    [Theory(Explicit = true)]
    [InlineData(BuildMethod.Auto)]
    [InlineData(BuildMethod.Clenshaw)]
    [InlineData(BuildMethod.Direct)]
    [InlineData(BuildMethod.Patched)]
    [InlineData(BuildMethod.Multiscale)]
    [InlineData(BuildMethod.Cross)]
    [InlineData(BuildMethod.Svd)]
    public void EveryMethodEndsWithAResultAndItsTrueError(BuildMethod method)
    {
        BuildOptions options = new()
        {
            Method = method,
            TimeLimit = Moment,
            MaxDegree = 1 << 20,
        };
        BuildResult result = TrainBuilder.Build("3+sin(3e5*x^2)", Line, options);
        Assert.Equal(StopReason.TimeLimit, result.Report.StopReason);
        Assert.False(result.Report.Converged);
        Assert.Contains("TimeLimit", result.Report.Advice, StringComparison.Ordinal);

        double[][] points =
        [
            .. Enumerable.Range(0, 997).Select(index => Line.PointOf(Line.DigitsOf((index / 498.5) - 1))),
        ];
        double error = Dense.RelativeError(
            points.Select(x => 3 + Math.Sin(3e5 * x[0] * x[0])),
            result.Train.Evaluate(points)
        );
        Assert.InRange(result.Report.Error.RelativeRms / error, 0.5, 2);
    }

    [Fact(Explicit = true)]
    public void CrossInterpolationKeepsItsLastSweep()
    {
        // The observer holds the build at its first sampled error until the time is up.
        TimeSpan limit = TimeSpan.FromSeconds(2);
        bool hasWaited = false;
        Recorder recorder = new(step =>
        {
            if (step.Error is not null && !hasWaited)
            {
                hasWaited = true;
                Thread.Sleep(limit + (10 * Moment) - step.Elapsed);
            }
        });
        BuildOptions options = new() { Method = BuildMethod.Cross, TimeLimit = limit };
        BuildReport report = TrainBuilder.Build("max(x1,x2)", Grid.Uniform(-1, 1, 14, 2), options, recorder).Report;
        Assert.Equal(StopReason.TimeLimit, report.StopReason);
        Assert.InRange(report.Error.RelativeRms, 1e-4, 0.2);
    }

    [Fact]
    public void AmpleTimeChangesNothingAndACallersCancellationStillThrows()
    {
        BuildOptions ample = new() { TimeLimit = TimeSpan.MaxValue };
        Expect.SameCores(
            TrainBuilder.Build("exp(-x^2)", Line).Train,
            TrainBuilder.Build("exp(-x^2)", Line, ample).Train
        );
        Assert.ThrowsAny<OperationCanceledException>(() =>
            TrainBuilder.Build("exp(-x^2)", Line, new() { TimeLimit = Moment }, null, new CancellationToken(true))
        );
        Expect.BadInput("time limit", () => TrainBuilder.Build("x", Line, new() { TimeLimit = TimeSpan.Zero }));
    }

    [Fact]
    public void ADensityKeepsItsLimitToo()
    {
        double[,] covariance = new double[30, 30];
        for (int entry = 0; entry < 900; entry++)
        {
            covariance[entry / 30, entry % 30] = Math.Pow(0.9, Math.Abs((entry / 30) - (entry % 30)));
        }

        BuildOptions options = new() { Tolerance = 1e-9, TimeLimit = TimeSpan.FromMilliseconds(1) };
        BuildReport report = Gaussian.FromCovariance(covariance).Build(Grid.Uniform(-7, 7, 8, 30), options).Report;
        Assert.Equal(StopReason.TimeLimit, report.StopReason);
        Assert.Equal(1, report.Mass.Value, 0.3);
    }

    [Fact]
    public void TheCommandWritesTheResultWithStatusThreeAndASweepBuildsItAgain()
    {
        using Scratch scratch = new();
        Ran ran = scratch.Qtt("build sin(3e5*x^2) --bits 25 --time-limit 10ms -o @late.h5 --json");
        Assert.Equal((3, "time-limit"), (ran.Status, ran.Json("stopReason").GetString()));
        Assert.Contains("time-limit", scratch.Qtt("info @late.h5").Output, StringComparison.Ordinal);
        Assert.Equal(2, scratch.Qtt("build x --time-limit soon").Status);

        const string Sweep = "sweep sin(k*x^2) --param k=20000 --bits 25 --tol 1e-8 -o @folder --json";
        Assert.Equal(3, scratch.Qtt($"{Sweep} --time-limit 1e-6").Status);
        Assert.Equal(1, scratch.Qtt(Sweep).Succeeded().Json("built").GetInt32());
    }

    [Fact]
    public void ProgressGivesTheRankTheErrorAndTheTime()
    {
        Recorder recorder = new();
        BuildOptions options = new() { Method = BuildMethod.Cross, Tolerance = 1e-8 };
        BuildReport report = TrainBuilder
            .Build("1/(1+9*sum(x^2))", Grid.Uniform(-1, 1, 12, 2), options, recorder)
            .Report;
        BuildProgress last = recorder.Steps.Last(step => step.Stage == "cross");
        Assert.InRange(last.Error.Value, 1e-12, 1e-8);
        Assert.InRange(last.Elapsed.TotalSeconds, 1e-6, report.Seconds);
        Assert.Matches(@"^cross, rank \d+, error \d\.\de-\d+$", Qtt.Cli.Output.ProgressBar.Describe(last));
    }
}
