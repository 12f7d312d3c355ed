using Qtt.IO;

namespace Qtt.Tests.Cli;

/// <summary>What the tool says, and leaves behind, when a command fails or misses its tolerance.</summary>
public sealed class FailureTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("build 'epx(x)'", 2, "column 1: unknown name 'epx'; did you mean 'exp'?")]
    [InlineData("build x --domain 1:-1", 2, "reversed")]
    [InlineData("build 1/x", 2, "not finite at x = 0")]
    [InlineData("build log(x)", 2, "not finite at x = ")]
    [InlineData("build sqrt(x) --method clenshaw", 2, "not finite at x = -")]
    [InlineData("build x --bits many", 2, "--bits needs whole numbers")]
    [InlineData("build x1 --dims 3 --bits 4,5", 2, "2 digit counts for 3 variables")]
    [InlineData("build x --bitz 3", 2, "unknown option '--bitz'")]
    [InlineData("build x --method 4", 2, "one of auto, clenshaw")]
    [InlineData("build x --tol -1", 2, "tolerance")]
    [InlineData("build x --device gpu", 2, "unknown device")]
    [InlineData("build x --device opencl:99", 1, "no ")]
    [InlineData("build x --device cuda:99", 1, "no ")]
    [InlineData("build x -o @absent/f.h5", 2, "folder does not exist")]
    [InlineData("build x --param x=1", 2, "already in use")]
    [InlineData("biuld x", 2, "unknown command")]
    [InlineData("info @absent.h5", 2, "no such file")]
    [InlineData("info @text.h5", 2, "damaged")]
    [InlineData("gaussian --covariance @text.h5", 2, "not symmetric")]
    [InlineData("build step(x-0.53125) --method clenshaw --degree 1300 --bits 12 --json", 3, "--method cross")]
    public void AFailureIsOneLineAndItsStatus(string command, int status, string cause)
    {
        scratch.Write("text.h5", "1.0,0.5\n0.25,1.0\n");
        Ran run = scratch.Qtt(command);
        Assert.Equal(status, run.Status);
        Assert.Contains(cause, Assert.Single(run.ErrorLines));
    }

    [Theory]
    [InlineData("convert @f.h5 @g.h5 --order interleaved", "differ from the grid")]
    [InlineData("integrate @f.h5 --domain 0:1", "differ from the grid")]
    [InlineData("sample @f.h5 --squared -o @f.h5", "name a .csv")]
    [InlineData("moments @f.h5", "no density")]
    [InlineData("build sqrt(g) --input g=@f.h5", "max(g, 0)")]
    public void AMisuseOfAFileIsRefusedAndLeavesItWhole(string command, string cause)
    {
        scratch.Qtt("build sin(3*x1)+0.2 --dims 2 --bits 8 -o @f.h5").Succeeded();
        Ran run = scratch.Qtt(command);
        Assert.Equal(2, run.Status);
        Assert.Contains(cause, run.Errors);
        Assert.Equal(0.2, scratch.Qtt("eval @f.h5 --domain -1:1 --at 0,0").Succeeded().Numbers[0], 1e-10);
    }

    [Theory]
    [InlineData("build sin(200*x) --method clenshaw --degree 10 -o @bad.h5", "did not converge")]
    [InlineData("convert @good.h5 @bad.h5 --max-rank 2", "rank cap")]
    public void AMissedToleranceMarksEveryFileDerivedFromIt(string command, string mark)
    {
        scratch.Qtt("build sin(20*x^2) -o @good.h5").Succeeded();
        Assert.Equal(3, scratch.Qtt(command).Status);
        scratch.Qtt("convert @bad.h5 @a.npz --tol 1e-6").Succeeded();
        scratch.Qtt("derivative @a.npz -o @b.h5").Succeeded();
        scratch.Qtt("convert @b.h5 @c.h5").Succeeded();
        Assert.Contains(mark, scratch.Qtt("integrate @c.h5").Succeeded().Errors);
        Assert.Empty(scratch.Qtt("integrate @good.h5").Succeeded().Errors);
    }

    [Fact]
    public void ABuildThatWouldOutgrowItsMemoryIsWrittenMarkedAndAdvised()
    {
        Ran run = scratch.Qtt("build exp(-sum(x^2)) --dims 10 --order interleaved --max-memory 100MB -o @f.h5 --json");
        Assert.Equal((3, "max-memory"), (run.Status, run.Json("stopReason").GetString()));
        Assert.Contains("--order auto", run.Errors);
        Assert.InRange(run.Json("deviceStats", "peakBytes").GetInt64(), 1, 50_000_000);
        Assert.Contains("did not converge", scratch.Qtt("info @f.h5").Errors);
    }

    [Fact]
    public void ARankCapOnAnOperatorIsNotSilent()
    {
        TrainOperator laplacian = TrainOperator.Laplacian(Grid.Uniform(0, 1, 4));
        TrainFile.Write(scratch.Path("a.h5"), laplacian);
        scratch.Qtt("convert @a.h5 @b.npz").Succeeded();
        Assert.Equal(laplacian.ToDense(), TrainFile.Read(scratch.Path("b.npz")).Operator.ToDense());
        Assert.Equal(3, scratch.Qtt("convert @a.h5 @c.h5 --max-rank 1").Status);
        Assert.Contains("rank cap", scratch.Qtt("info @c.h5").Succeeded().Errors);
    }

    [Fact]
    public void AnInterruptEndsWithItsStatusAndLeavesTheOldFile()
    {
        string path = scratch.Write("f.h5", "old");
        CancellationToken interrupted = new(canceled: true);
        Assert.Equal(130, scratch.Qtt("build sin(1/(x^2+0.01)) -o @f.h5", interrupted).Status);
        Assert.Equal("old", File.ReadAllText(path));
    }
}
