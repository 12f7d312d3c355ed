using System.Text.Json;
using Qtt.Gpu;

namespace Qtt.Tests.Gpu;

/// <summary>What a process pays before its card works, and who waits for the driver's compiler.</summary>
public class StartTests
{
    private const string Large = "build sin(30000*x^2) --bits 30 --tol 1e-8 --method patched --threads 1 --json";

    [Theory(Explicit = true)]
    [InlineData("devices", 0)]
    [InlineData("build exp(x) --bits 10 --method multiscale --device cuda", 1)]
    [InlineData("build exp(x) --bits 10 --method clenshaw --device cuda", 2)]
    public void OnlyTheKernelsThatRunAreLoadedAndCuBlasIsNotTouched(string command, int kernels)
    {
        using SimulatedCard card = new("BLAS=1", "TRACE=1");
        Assert.DoesNotContain("starting cuBLAS", card.Qtt(command).Succeeded().ErrorLines);
        Assert.Equal(kernels, card["kernelsLoaded"]);
    }

    [Fact(Explicit = true)]
    public void EveryCommandHandsTheDriverTheSameTexts()
    {
        using SimulatedCard card = new("MULTIPROCESSORS=1");
        card.KeepCompiledKernels();
        card.Qtt("sweep sin(k*x) --param k=1:2:4 --bits 6 --method clenshaw --device cuda -o @all").Succeeded();
        card.Qtt("build exp(x) --bits 10 --method clenshaw --device cuda").Succeeded();
        IEnumerable<string> texts = Directory.GetFiles(card.Scratch.Path("compiled")).Select(File.ReadAllText);
        Assert.Equal(Enum.GetValues<Qtt.Kernels.KernelKind>().Select(Ptx.Of).Order(), texts.Order());
    }

    [Fact(Explicit = true)]
    public void OnePieceOfWorkLeavesItsStreamAndBuffersToTheNext()
    {
        using SimulatedCard card = new();
        card.Qtt("bench x --bits 4 --device cuda --repeat 20").Succeeded();
        Assert.InRange(card["launches"], 20, double.MaxValue);
        Assert.Equal((1, 2), (card["streams"], card["allocations"]));
    }

    /// <summary>The compiler would take an hour, and has finished no kernel when the process ends.</summary>
    [Theory(Explicit = true)]
    [InlineData(Large)]
    [InlineData("sweep sin(k*x^2) --param k=100:200:60 --tol 1e-8 --method clenshaw --threads 1 -o @all --json")]
    public void AutoDoesNotWaitForACompiler(string command)
    {
        using SimulatedCard card = new("COMPILE_SECONDS=3600", "TRACE=1");
        Assert.Equal(["compiling", "compiling", "compiling"], card.Qtt(command).Succeeded().ErrorLines);
    }

    [Theory(Explicit = true)]
    [InlineData(true)]
    [InlineData(false)]
    public void AStartCountsTheCompilerOnlyIfEveryProcessMeetsIt(bool driverKeepsKernels)
    {
        using SimulatedCard card = new("COMPILE_SECONDS=10");
        if (driverKeepsKernels)
        {
            card.KeepCompiledKernels();
        }

        card.Test(nameof(AStartCountsTheContextAndTheLibrary)).Succeeded();
        string file = Assert.Single(Directory.GetFiles(card.Scratch.Path("cache/qtt")));
        StartCost start = JsonSerializer.Deserialize<StartCost>(File.ReadAllText(file), JsonSerializerOptions.Web);
        Assert.Equal(driverKeepsKernels, start.KernelSeconds < 10);
    }

    [Theory(Explicit = true)]
    [InlineData("cuda")]
    public void AStartCountsTheContextAndTheLibrary(string device)
    {
        using IlgpuDevice card = TestDevices.Own(device);
        StartCost start = CardCache.For(card.Accelerator.Device).Start.Write(StartCost.Measure(card));
        Assert.InRange(start.Seconds - start.KernelSeconds, (card.TimeOpening + card.Blas.TimeTaken).TotalSeconds, 1e4);
    }

    /// <summary>
    /// Each kernel takes the compiler longer than the build may, and the build itself a small part of that.
    /// </summary>
    [Theory(Explicit = true)]
    [InlineData("build exp(x) --bits 6 --method clenshaw")]
    [InlineData("gaussian --covariance @one.csv --bits 5 --tol 1e-3")]
    public void CompilingDoesNotUseUpATimeLimit(string command)
    {
        using SimulatedCard card = new("COMPILE_SECONDS=11");
        card.Scratch.Write("one.csv", "1,0.5\n0.5,1");
        Assert.Empty(card.Qtt($"{command} --device cuda --time-limit 10").Succeeded().Errors);
    }

    [Fact(Explicit = true)]
    public void ASlowCompilerIsReportedAsProgress()
    {
        using SimulatedCard card = new("COMPILE_SECONDS=2");
        Assert.Contains("stages: compile", card.Test(nameof(ABuildReportsTheStageOfItsMethod)).Succeeded().Output);
    }

    [Theory(Explicit = true)]
    [InlineData("cuda")]
    public void ABuildReportsTheStageOfItsMethod(string device)
    {
        using IlgpuDevice card = TestDevices.Own(device);
        Recorder recorder = new();
        BuildOptions options = new() { Method = BuildMethod.Clenshaw, Device = card };
        TrainBuilder.Build("exp(x)", Grid.Uniform(-1, 1, 10), options, recorder);
        string[] stages = [.. recorder.Steps.Select(step => step.Stage).Distinct()];
        TestContext.Current.TestOutputHelper.WriteLine($"stages: {string.Join(", ", stages)}");
        Assert.Contains("clenshaw", stages);
    }
}
