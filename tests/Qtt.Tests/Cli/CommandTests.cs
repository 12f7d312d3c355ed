using System.Text.Json;
using Qtt.IO;

namespace Qtt.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private readonly Scratch scratch = new();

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
        Array.ForEach(["convert @bad.h5 @a.npz --tol 1e-6", "derivative @a.npz -o @b.h5", "convert @b.h5 @c.h5"], step => scratch.Qtt(step).Succeeded());
        Assert.Contains(mark, scratch.Qtt("integrate @c.h5").Succeeded().Errors);
        Assert.Empty(scratch.Qtt("integrate @good.h5").Succeeded().Errors);
    }

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ABuildIsReportedWrittenEvaluatedAndComposed()
    {
        JsonElement report = scratch.Qtt("build -a*x^2 --domain -2:-1 --bits=12 --param a=-3 --method clenshaw -o @f.h5 --json").Succeeded().Json;
        string[] keys = ["method", "device", "degree", "ranks", "maxRank", "functionEvaluations", "seconds", "checkSeconds", "error", "truncationBound", "converged", "stopReason", "deviceStats"];
        Assert.Subset(report.EnumerateObject().Select(key => key.Name).ToHashSet(), keys.ToHashSet());
        Assert.Equal(["max", "rms", "relativeRms", "samples", "exhaustive"], report.GetProperty("error").EnumerateObject().Select(key => key.Name));
        Assert.Equal(["launches", "syncs", "bytesToDevice", "bytesToHost", "peakBytes"], report.GetProperty("deviceStats").EnumerateObject().Select(key => key.Name));
        Assert.Equal(report.GetRawText(), scratch.Qtt("info @f.h5 --json").Json.GetProperty("report").GetRawText());
        Assert.Contains("rank 3", scratch.Qtt("info @f.h5").Output);

        scratch.Qtt("build sqrt(g)+x --input g=@f.h5 -o @g.npz").Succeeded();
        scratch.Write("points.csv", "x\n-1.5\n-2\n");
        Assert.Equal([6.75, 12], scratch.Qtt("eval @f.h5 --points @points.csv").Numbers, Near);
        Assert.Equal([1.5 * (Math.Sqrt(3) - 1)], scratch.Qtt("eval @g.npz --at -1.5").Numbers, Near);
    }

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
        Assert.Contains(cause, Assert.Single(run.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
    }

    [Fact]
    public void ABuildThatWouldOutgrowItsMemoryIsWrittenMarkedAndAdvised()
    {
        Ran run = scratch.Qtt("build exp(-sum(x^2)) --dims 10 --order interleaved --max-memory 100MB -o @f.h5 --json");
        Assert.Equal((3, "max-memory"), (run.Status, run.Json.GetProperty("stopReason").GetString()));
        Assert.Contains("--order serial", run.Errors);
        Assert.InRange(run.Json.GetProperty("deviceStats").GetProperty("peakBytes").GetInt64(), 1, 50_000_000);
        Assert.Contains("did not converge", scratch.Qtt("info @f.h5").Errors);
    }

    [Fact]
    public void TheAnalysisCommandsGiveClosedForms()
    {
        scratch.Write("cov.csv", "1;0,5\n0,5;2\n");
        scratch.Qtt("gaussian --covariance @cov.csv --mean 1,-1 --bits 10 --sigmas 8 -o @g.h5").Succeeded();
        Assert.Equal(1, scratch.Qtt("integrate @g.h5 --json").Json.GetProperty("value").GetDouble(), 1e-9);
        Assert.Equal(0.5, scratch.Qtt("moments @g.h5 --json").Json.GetProperty("covariance")[0][1].GetDouble(), 1e-8);
        Assert.Equal([1, -1], scratch.Qtt("extrema @g.h5 --json").Json.GetProperty("max").GetProperty("at").EnumerateArray().Select(value => value.GetDouble()), Near);
        scratch.Qtt("marginal @g.h5 --keep 1 -o @m.h5").Succeeded();
        scratch.Qtt("derivative @m.h5 -o @d.h5").Succeeded();
        scratch.Qtt("slice @g.h5 --fix 1=1 -o @s.h5").Succeeded();
        Assert.Equal(-Math.Exp(-0.5) / Math.Sqrt(Math.Tau), scratch.Qtt("eval @d.h5 --at 2").Numbers[0], 1e-7);
        Assert.Equal([1 / Math.Tau / Math.Sqrt(1.75)], scratch.Qtt("eval @s.h5 --at -1").Numbers, Near);
        scratch.Qtt("sample @g.h5 --count 3000 -o @p.csv").Succeeded();
        Assert.Equal(1 / (2 * Math.Tau * Math.Sqrt(1.75)), scratch.Qtt("eval @g.h5 --points @p.csv").Numbers.Average(), 0.003);
    }

    [Fact]
    public void ARankCapOnAnOperatorIsNotSilent()
    {
        TrainOperator laplacian = TrainOperator.Laplacian(Grid.Uniform(0, 1, 4));
        Qtt.IO.TrainFile.Write(scratch.Path("a.h5"), laplacian);
        scratch.Qtt("convert @a.h5 @b.npz").Succeeded();
        Assert.Equal(laplacian.ToDense(), Qtt.IO.TrainFile.Read(scratch.Path("b.npz")).Operator.ToDense());
        Assert.Equal(3, scratch.Qtt("convert @a.h5 @c.h5 --max-rank 1").Status);
        Assert.Contains("rank cap", scratch.Qtt("info @c.h5").Succeeded().Errors);
    }

    [Fact]
    public void ConvertGoesRoundEveryFormat()
    {
        scratch.Qtt("build x1+10*x2 --dims 2 --bits 3,4 --order interleaved -o @a.h5").Succeeded();
        string[] steps = ["@a.h5 @b.npz", "@b.npz @c.npy", "@c.npy @d.h5", "@d.h5 @e.csv", "@e.csv @f.h5 --domain -1:1", "@f.h5 @g.npz --low-digit-first", "@g.npz @h.h5 --low-digit-first --bits 3,4"];
        Assert.All(steps, step => scratch.Qtt($"convert {step}").Succeeded());
        Assert.Equal([-1], scratch.Qtt("eval @h.h5 --at 0.25,-0.125").Numbers, Near);
        Assert.Equal(3, scratch.Qtt("convert @a.h5 @i.h5 --max-rank 1").Status);
    }

    [Theory]
    [InlineData("--keep 2", "x2")]
    [InlineData("--marginal", "x2")]
    [InlineData("--keep 3,1 --fix 2=0.5 --window 0:1", "x3")]
    [InlineData("--ranks", "bond")]
    [InlineData("--steps", "Clenshaw step")]
    public void PlotsAreDrawnAndTheirTextStaysText(string options, string label)
    {
        scratch.Qtt("build exp(-sum(x)^2) --dims 3 --bits 5 -o @f.h5").Succeeded();
        scratch.Qtt($"plot @f.h5 {options} --title '<script>&\u001b' -o @f.svg").Succeeded();
        scratch.Qtt($"plot @f.h5 {options} -o @f.png").Succeeded();
        System.Xml.Linq.XDocument picture = System.Xml.Linq.XDocument.Load(scratch.Path("f.svg"));
        Assert.Contains("<script>&\\u001b", picture.Root.Value);
        Assert.Contains(label, picture.Root.Value);
        Assert.Equal("PNG"u8, File.ReadAllBytes(scratch.Path("f.png")).AsSpan(1, 3));
    }

    [Fact]
    public void TextFromAFileCannotSteerTheTerminal()
    {
        TrainFile.Write(scratch.Path("f.h5"), TensorTrain.Constant(1, [2]), new BuildReport { Formula = "\u001b[2J\u202e\nx", Converged = true });
        Assert.Contains("\\u001b[2J\\u202e x", scratch.Qtt("info @f.h5").Output);
    }

    [Fact]
    public void BenchDevicesAndDoctorReport()
    {
        Assert.Equal("multiscale", scratch.Qtt("bench tanh(x) --repeat 2 --json").Succeeded().Json.GetProperty("method").GetString());
        Assert.Equal("cpu", scratch.Qtt("devices --json").Json.GetProperty("devices")[0].GetProperty("name").GetString());
        Assert.Equal(12, scratch.Qtt("doctor --device cpu --json").Succeeded().Json.GetProperty("devices")[0].GetProperty("checks").GetArrayLength());
        Assert.Equal(1, scratch.Qtt("doctor --device cuda:99").Status);
    }

    [Fact]
    public void AnInterruptEndsWithItsStatusAndLeavesTheOldFile()
    {
        scratch.Write("f.h5", "old");
        Assert.Equal(130, scratch.Qtt("build sin(1/(x^2+0.01)) -o @f.h5", new CancellationToken(canceled: true)).Status);
        Assert.Equal("old", File.ReadAllText(scratch.Path("f.h5")));
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) < 1e-9;
}
