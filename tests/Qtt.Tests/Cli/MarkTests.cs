using Qtt.IO;

namespace Qtt.Tests.Cli;

public sealed class MarkTests : IDisposable
{
    private const string Doubt = "a guess";

    private static readonly Grid Line = Grid.Uniform(0, 1, 8);
    private static readonly TensorTrain Wave = ExactTrains.Sine(Line, 3);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AMarkSurvivesAChainOfCommandsBesideEachReport()
    {
        TrainFile.WriteDerived(scratch.Path("a.h5"), Wave, Doubt);
        scratch.Qtt("build 2*g+h --input g=@a.h5 --input h=@a.h5 -o @b.npz").Succeeded();
        scratch.Qtt("convert @b.npz @c.h5").Succeeded();
        scratch.Qtt("convert @c.h5 @d.npz --tol 1e-6").Succeeded();
        Ran info = scratch.Qtt("info @d.npz --json");
        Assert.Equal(Doubt, info.Json("warning").GetString());
        Assert.Equal("2*g+h", info.Json("report", "formula").GetString());

        scratch.Qtt("convert @d.npz @e.npz --low-digit-first").Succeeded();
        scratch.Qtt("convert @e.npz @f.h5 --low-digit-first").Succeeded();
        scratch.Qtt("convert @f.h5 @g.h5 --low-digit-first").Succeeded();
        Assert.Contains(Doubt, scratch.Qtt("info @g.h5").Output);
        Assert.Contains("cannot keep", scratch.Qtt("convert @f.h5 @h.npy").Errors);
    }

    [Fact]
    public void AnUnusedInputCastsNoDoubt()
    {
        TrainFile.WriteDerived(scratch.Path("a.h5"), Wave, Doubt);
        scratch.Qtt("build log(1+x) --input g=@a.h5 -o @b.h5").Succeeded();
        Assert.Null(Read("b.h5").Warning);
    }

    [Fact]
    public void ASweepIsBuiltAgainWhenItsInputsMarkChanges()
    {
        (string Mark, int Built)[] runs = [(null, 1), (Doubt, 1), (Doubt, 0), (null, 1)];
        foreach ((string mark, int built) in runs)
        {
            TrainFile.WriteDerived(scratch.Path("g.h5"), Wave, mark);
            Ran sweep = scratch.Qtt("sweep a*g --input g=@g.h5 --param a=2 -o @out --json").Succeeded();
            Assert.Equal(built, sweep.Json("built").GetInt32());
            Assert.Equal(mark, Read("out/a=2.h5").Warning);
        }
    }

    [Fact]
    public void ARoundedCopyKeepsItsReportWithTheErrorsAdded()
    {
        TensorTrain source = Wave + (1e-6 * ExactTrains.Sine(Line, 40));
        MeasuredError error = new() { Max = 1e-7 };
        BuildReport report = new()
        {
            Tolerance = 1e-7,
            Converged = true,
            Error = error,
        };
        TrainFile.Write(scratch.Path("a.h5"), source, report);

        Assert.Empty(scratch.Qtt("convert @a.h5 @b.h5 --tol 1e-4").Succeeded().Errors);
        StoredTrain copy = Read("b.h5");
        double lost = source.ToDense().Zip(copy.Train.ToDense(), (a, b) => Math.Abs(a - b)).Max();
        Assert.Equal(1e-7 + lost, copy.Report.Error.Max, 1e-14);
        Assert.Equal(copy.Train.Ranks, copy.Report.Ranks);
        Assert.Equal(1e-4, copy.Report.Tolerance);
        Assert.True(copy.Report.Converged);

        Assert.Equal(3, scratch.Qtt("convert @a.h5 @c.h5 --max-rank 1").Status);
        Assert.Equal(StopReason.MaxRank, Read("c.h5").Report.StopReason);
    }

    [Theory]
    [InlineData("--norm rms", 0, true)]
    [InlineData("--norm auto", 0, false)]
    [InlineData("--norm max", 0, false)]
    [InlineData("--norm max --max-rank 1", 3, true)]
    public void ALostPointIsKeptOrSaid(string options, int status, bool isLost)
    {
        // The spike is 1e-4 of the norm.
        Grid grid = Grid.Uniform(0, 1, 26);
        TensorTrain spike = ExactTrains.Step(grid, 0.3) - ExactTrains.Step(grid, 0.3 + grid.Axes[0].Spacing);
        TrainFile.Write(scratch.Path("a.h5"), TensorTrain.Constant(1, grid) + spike);

        Ran run = scratch.Qtt($"convert @a.h5 @b.h5 --tol 1e-3 --json {options}");
        Assert.Equal(status, run.Status);
        Assert.Equal(isLost, run.Json("largestError").GetDouble() > 0.1);
        Assert.Equal(isLost, run.Errors.Contains("off by"));
        Assert.Equal(isLost, Read("b.h5").Warning is not null);
    }

    private StoredTrain Read(string name) => TrainFile.Read(scratch.Path(name));
}
