using static Qtt.Tests.Equations.Solving;

namespace Qtt.Tests.Equations;

public class EquationLimitTests
{
    private static readonly ComplexOperator Poisson = Op("-laplace(u)", Grid.Uniform(0, 1, 12, 2));

    [Fact]
    public void ACapEndsWithAdviceAndAnHonestError()
    {
        const string Waves = "sin(30*x1+40*x2)+sin(14*x1-48*x2)";
        static System.Numerics.Complex Exact(double[] x) =>
            Math.Sin((30 * x[0]) + (40 * x[1])) + Math.Sin((14 * x[0]) - (48 * x[1]));

        OperatorResult<ComplexTrain> byDegree = Poisson.Solve($"2500*({Waves})", Waves, new() { MaxDegree = 44 });
        Assert.Equal(StopReason.MaxDegree, byDegree.Report.StopReason);
        Assert.Contains("MaxDegree", byDegree.Report.Advice, StringComparison.Ordinal);
        Assert.InRange(byDegree.Degree, 1, 44);
        AssertHonest(byDegree.Value, Exact);

        OperatorResult<ComplexTrain> byRank = Poisson.Solve($"2500*({Waves})", Waves, new() { MaxRank = 3 });
        Assert.Equal(StopReason.MaxRank, byRank.Report.StopReason);
        Assert.InRange(byRank.Value.MaxRank, 1, 3);
        Assert.NotNull(byRank.Value.Warning);
        AssertHonest(byRank.Value, Exact);
    }

    [Fact]
    public void WithNoTimeThereIsStillAResultThatSaysSo()
    {
        BuildOptions hurried = new() { TimeLimit = TimeSpan.FromTicks(1) };
        BuildReport[] reports =
        [
            Poisson.Solve("1", null, hurried).Report,
            Poisson.Eigenstates(2, hurried)[1].Report,
            (-1 * Poisson).Evolve("1", [1], hurried)[0].Report,
        ];
        Assert.All(reports, report =>
            Assert.Equal((false, StopReason.TimeLimit), (report.Converged, report.StopReason))
        );
    }

    [Fact]
    public void ProgressIsHeardAndCanCancel()
    {
        Recorder heard = new();
        Poisson.Solve("1", null, To(1e-5), heard);
        Assert.All(heard.Steps, step => Assert.Equal("solve", step.Stage));
        Assert.InRange(heard.Steps[^1].Error.Value, 0, 1e-5);

        using CancellationTokenSource source = new();
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Poisson.Solve("1", null, null, new Cancelling(source), source.Token)
        );
    }

    [Fact]
    public void TheMaxNormHoldsEveryPoint() =>
        Assert.InRange(
            Poisson.Solve("1", null, To(1e-5) with { Norm = ErrorNorm.Max }).Report.Error.RelativeMax,
            0,
            1e-5
        );

    [Fact]
    public void OptionsAndFunctionsThatDoNotFitAreRefused()
    {
        Expect.BadInput("chooses its own", () => Poisson.Solve("1", null, new() { Degree = 5 }));
        Expect.BadInput("different grids", () => Poisson.Solve(ExactTrains.Coordinate(Unit)));
        Expect.BadInput("ComplexOperator", () => TrainOperator.FromFormula("laplace(u)", Unit).Solve("i"));
        Expect.BadInput("diff or laplace", () => Op("u", Unit).Solve("1", "1"));
        Expect.BadInput("is zero", () => Op("u-laplace(u)", Unit, BoundaryCondition.Neumann).Solve("1", "1"));
        Expect.BadInput("different boundaries", () =>
            (Op("laplace(u)", Unit) + Op("diff(u)", Unit, BoundaryCondition.Periodic)).Solve("1")
        );
    }

    private sealed class Cancelling(CancellationTokenSource source) : IProgress<BuildProgress>
    {
        public void Report(BuildProgress value) => source.Cancel();
    }
}
