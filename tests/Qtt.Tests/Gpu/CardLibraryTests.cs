using System.Numerics;
using Qtt.Devices;
using Qtt.Gpu;

namespace Qtt.Tests.Gpu;

/// <summary>How cuBLAS and cuSOLVER are found, judged and released, on their stand-ins.</summary>
public class CardLibraryTests
{
    /// <summary>It must agree with the host in four products at the start, or it is left out.</summary>
    [Theory(Explicit = true)]
    [InlineData(1000, 0, "uses libcublas.so.13")]
    [InlineData(0, 0, "passes over libcublas.so.13: cuBLAS failed with status 13")]
    [InlineData(4, 1, "DeviceException : cuda:0 failed: cuBLAS failed with status 13")]
    public void ItIsUsedIfItWorksAndItsLaterFailureIsADeviceError(int goodCalls, int status, string said)
    {
        using SimulatedCard card = new("BLAS=1", $"BLAS_CALLS={goodCalls}");
        Ran run = card.Test(nameof(LargeProductsAreRightAndTheLibraryIsReleasedInItsOwnContext));
        Assert.Contains(said, run.Output);
        Assert.Equal(status, run.Status);
    }

    [Theory(Explicit = true)]
    [InlineData("VIRTUAL_ENV", "env", "env/lib/python3.12/site-packages/nvidia/cu13/lib")]
    [InlineData("PATH", "env/bin", "env/lib/python3.9/site-packages/nvidia/cublas/lib")]
    [InlineData("PYTHONPATH", "site", "site/nvidia/cu13/lib")]
    [InlineData("CUDA_HOME", "toolkit", "toolkit/lib64")]
    public void ACopyOffTheSearchPathIsFoundAndADamagedOneNamed(string variable, string place, string folder)
    {
        using SimulatedCard card = new();
        Directory.CreateDirectory(card.Scratch.Path(place));
        Directory.CreateDirectory(card.Scratch.Path(folder));
        string damaged = card.Scratch.Write($"{folder}/libcublas.so.13", "no library");
        string good = card.Scratch.Path($"{folder}/libcublas.so.12");
        File.Copy(Path.Join(card.DriverFolder(), "blas", "libcublas.so.13"), good);
        string others = Environment.GetEnvironmentVariable(variable);
        card.Scratch.Environment[variable] = $"{card.Scratch.Path(place)}:{others}";

        Ran run = card.Test(nameof(LargeProductsAreRightAndTheLibraryIsReleasedInItsOwnContext)).Succeeded();
        Assert.Contains($"uses {good}", run.Output);
        Assert.Matches($"passes over {damaged}: .*file too short", run.Output);
    }

    [Fact(Explicit = true)]
    public void ADamagedCopyOnTheSearchPathIsNamedAndAMissingOneIsNot()
    {
        using SimulatedCard card = new();
        string damaged = card.Scratch.Write("libcublas.so.12", "no library");
        card.Scratch.Environment["LD_LIBRARY_PATH"] = card.Scratch.Path("");
        Ran run = card.Test(nameof(LargeProductsAreRightAndTheLibraryIsReleasedInItsOwnContext)).Succeeded();
        Assert.Contains($"passes over libcublas.so.12: {damaged}: file too short", run.Output);
        Assert.DoesNotContain("passes over libcublas.so.13", run.Output);
    }

    /// <summary>One Cholesky factorization is its trial at the start.</summary>
    [Theory(Explicit = true)]
    [InlineData(1000, "uses libcusolver.so.12")]
    [InlineData(2, "uses libcusolver.so.12")]
    [InlineData(0, "passes over libcusolver.so.12: its factorizations are wrong")]
    public void AFactorizationIsRightWhetherOrNotCuSolverBreaksDown(int goodCalls, string said)
    {
        using SimulatedCard card = new("BLAS=1", $"CHOLESKY_CALLS={goodCalls}");
        Assert.Contains(said, card.Test(nameof(RoundingsByTheLibraryAgreeWithTheCpus)).Succeeded().Output);
    }

    [Theory]
    [InlineData("cuda")]
    public void RoundingsByTheLibraryAgreeWithTheCpus(string device)
    {
        using IlgpuDevice card = TestDevices.Own(device);
        card.Tuning = new Tuning { LongestWithoutLibrary = 0 };
        TestContext.Current.TestOutputHelper.WriteLine($"uses {card.Solver.File}");
        Array.ForEach(card.Solver.Rejected, reason =>
            TestContext.Current.TestOutputHelper.WriteLine($"passes over {reason}")
        );

        Grid line = Grid.Uniform(-1, 1, 9);
        TensorTrain wave = TrainBuilder.Build("sin(40*x^2)+1/(1.01-x)", line).Train;
        ComplexTrain turning = (ComplexTrain)wave + (Complex.ImaginaryOne * (ComplexTrain)(wave * wave));
        RoundingOptions options = new() { Tolerance = 1e-7 };
        foreach (AnyTrain train in new[] { (wave + wave).Any, turning.Any })
        {
            Approximation onCpu = train.Round(options, CancellationToken.None);
            Approximation onCard = train.Round(options with { Device = card }, CancellationToken.None);
            Assert.InRange(onCard.Train.MaxRank - onCpu.Train.MaxRank, -1, 1);
            double[] exact = train.Dense();
            double[] errors = [.. exact.Zip(onCard.Train.Dense(), (a, b) => a - b)];
            Assert.InRange(Summed.Length(errors) / Summed.Length(exact), 0, Math.Min(1e-7, 1.01 * onCard.Loss));
        }
    }

    [Theory]
    [InlineData("cuda")]
    public void LargeProductsAreRightAndTheLibraryIsReleasedInItsOwnContext(string device)
    {
        using IlgpuDevice card = TestDevices.Own(device);
        string[] findings = [$"uses {card.Blas.File}", .. card.Blas.Rejected.Select(reason => $"passes over {reason}")];
        TestContext.Current.TestOutputHelper.WriteLine(string.Join('\n', findings));
        using (Workspace workspace = card.Open(WorkspaceLimits.Default))
        {
            GuardedMatrix square = new(workspace, Matrices.Random(290, 290, 1));
            GuardedMatrix target = GuardedMatrix.Undefined(workspace, 290, 290);
            workspace.Multiply(square.View, square.View.Transposed, target.View);
            Matrices.AssertClose(square.Read().TransposeAndMultiply(square.Read()), target.Read(), 1e-10);
        }

        // The stand-in ends the process if the thread is still in this other context.
        using IlgpuDevice other = TestDevices.Own(device);
        card.Dispose();
    }
}
