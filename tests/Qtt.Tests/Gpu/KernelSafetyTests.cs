using System.Text.RegularExpressions;
using ILGPU.Backends;
using ILGPU.Backends.OpenCL;
using Qtt.Devices;
using Qtt.Gpu;
using Qtt.Kernels;
using Qtt.Tests.Devices;

namespace Qtt.Tests.Gpu;

/// <summary>
/// The checks that stand in for a card. The slow ones are explicit, and <c>.ci/kernels</c> runs them.
/// </summary>
public class KernelSafetyTests
{
    private const string Sabotage = "QTT_TEST_REMOVE_BARRIERS";

    [Theory]
    [InlineData((int)KernelKind.Chains, ".maxntid 512")]
    [InlineData((int)KernelKind.NarrowJobs, ".maxntid 64, 1, 1\n.minnctapersm 8")]
    [InlineData((int)KernelKind.WideJobs, ".maxntid 512")]
    public void ThePtxKeepsWithinCudasLimits(int kind, string groups)
    {
        const int SharedOnCuda = 48 << 10;
        string ptx = Ptx.Of((KernelKind)kind).ReplaceLineEndings("\n");
        Assert.Contains(groups, ptx);
        Assert.Contains("sqrt.rn.f64", ptx);
        Assert.DoesNotMatch(@"\.extern|\.local|\.f32|\.approx", ptx);

        MatchCollection sharedArrays = Regex.Matches(ptx, @"\.shared .*\[(\d+)\]");
        int sharedBytes = sharedArrays.Sum(array => int.Parse(array.Groups[1].Value, null));
        Assert.InRange(sharedBytes, 8 * JobKernel.NarrowSharedLength, SharedOnCuda);
    }

    [Fact]
    public void BothOpenCLRewritesStillFindTheirPatterns()
    {
        IlgpuDevice device = (IlgpuDevice)TestDevices.Get("opencl");
        string source = (
            (CLCompiledKernel)KernelCompiler.Compile(device.Accelerator.GetBackend(), KernelKind.NarrowJobs, 8, 0)
        ).Source;
        string rewritten = OpenCLSupport.Rewrite(source, lacksGenericSpace: true);
        Assert.Contains("generic", source);
        Assert.StartsWith(OpenCLSupport.GenericAsGlobal, rewritten);

        int barriers = Regex.Count(source, "work_group_barrier");
        Assert.Equal(barriers, Regex.Count(rewritten, Regex.Escape(OpenCLSupport.FullBarrier)));
        Assert.Throws<DeviceException>(() => OpenCLSupport.Rewrite(rewritten, lacksGenericSpace: false));
    }

    [Fact(Explicit = true)]
    public void OclgrindFindsNoRaceAndNoStrayAccess()
    {
        (Ran run, string findings) = UnderOclgrind(sabotage: false);
        Assert.Equal("", findings[..Math.Min(3000, findings.Length)]);
        Assert.Contains("Total: 1, Errors: 0, Failed: 0, Skipped: 0", run.Succeeded().Output);
    }

    [Fact(Explicit = true)]
    public void OclgrindCatchesARemovedBarrier() =>
        Assert.Contains("data race", UnderOclgrind(sabotage: true).Findings);

    /// <summary>Every instruction, in one group and spread, at sizes that a simulator can bear.</summary>
    [Fact(Explicit = true)]
    public void RunEveryKernel()
    {
        bool sabotage = Environment.GetEnvironmentVariable(Sabotage) is not null;
        using IlgpuDevice device = GpuDevices.Start(
            "opencl",
            null,
            0,
            new KernelTrial(16, sabotage ? WithoutLastBarrier : null)
        );
        Assert.Contains("Oclgrind", device.Description);
        device.MemoryBytes = 8 << 20;
        device.Tuning = TestDevices.Spread with { LargestSide = 5, SmallestTiled = 6 };

        IEnumerable<DeviceCheck> checks = DeviceCheck.Kernels(device, small: 4, large: 7, copies: 2, warm: false);
        Assert.All(checks, check => Assert.Null(check.Problem));

        device.Tuning = new Tuning { JobsWorthNarrowGroups = 0 };
        using (Workspace workspace = device.Open(WorkspaceLimits.Default))
        {
            JobConformanceTests.AssertExpands(workspace, (Modes: [3, 3, 3], Rank: 2, Series: 2, Degree: 2));
        }

        BuildOptions options = new()
        {
            Method = BuildMethod.Clenshaw,
            Tolerance = 1e-2,
            Device = device,
        };
        Assert.True(TrainBuilder.Build("exp(x)", Grid.Uniform(0, 1, 3), options).Report.Converged);

        // A sweep that goes ahead, with complex factorizations and rare points.
        ComplexTrain wave = ComplexDense.RandomTrain(Grid.Uniform(0, 1, 4), 2, seed: 0);
        Assert.InRange(wave.Round(new RoundingOptions { Device = device }).RelativeError, 0, 1e-12);
    }

    private static string WithoutLastBarrier(string source)
    {
        int start = source.LastIndexOf(OpenCLSupport.FullBarrier, StringComparison.Ordinal);
        return source.Remove(start, OpenCLSupport.FullBarrier.Length);
    }

    private static (Ran Run, string Findings) UnderOclgrind(bool sabotage)
    {
        using Scratch scratch = new();
        if (sabotage)
        {
            scratch.Environment[Sabotage] = "1";
        }

        string log = scratch.Path("log");
        string assembly = typeof(KernelSafetyTests).Assembly.Location;
        string[] options = ["--data-races", "--uniform-writes", "--max-errors", "5", "--log", log];
        string[] test = ["dotnet", assembly, "-noColor", "-explicit", "only", "-method", $"*.{nameof(RunEveryKernel)}"];
        Ran run = scratch.Run(Scratch.Program("oclgrind"), [.. options, .. test]);
        Assert.True(File.Exists(log), run.Output + run.Errors);
        return (run, File.ReadAllText(log));
    }
}
