namespace Qtt.Tests.Gpu;

/// <summary>What a first run on real hardware meets. The driver is there under its versioned name alone.</summary>
public class DriverTests
{
    private const string Small = "build exp(x) --bits 10 --method clenshaw --device cuda --json";

    [Fact(Explicit = true)]
    public void DoctorFindsTheDevicesOnceAndCalibratesTheCardOnce()
    {
        using SimulatedCard card = new("MULTIPROCESSORS=4", "GIGAHERTZ=0.1");
        Ran first = card.Qtt("doctor --json").Succeeded();
        Assert.Equal("cuda:0", first.Json("devices")[1].GetProperty("name").GetString());

        // Under WSL, ILGPU throws at a second search.
        Assert.Equal(1, card["deviceSearches"]);
        Assert.Equal(0, card["pageableCopies"]);

        Assert.Null(first.Json("devices")[1].GetProperty("cublas").GetString());

        string file = first.Json("devices")[1].GetProperty("calibration").GetProperty("file").GetString();
        Assert.StartsWith(card.Scratch.Path("cache"), file);
        Ran slow = card.Qtt("build sin(30000*x^2) --bits 30 --tol 1e-8 --method patched --threads 1 --json")
            .Succeeded();
        Assert.Equal(("cpu", 0), (slow.Json("device").GetString(), card["launches"]));
    }

    [Theory(Explicit = true)]
    [InlineData("INIT_ERROR=803", "failed to start with error 803: system has unsupported display driver")]
    [InlineData("INIT_ERROR=804", "remove /usr/local/cuda/compat")]
    [InlineData("COUNT=0", "no CUDA device was found, though NVIDIA's driver is installed")]
    [InlineData("COMPILE_ERROR=218", "a PTX JIT compilation failed (ptxas line 12: failed as asked)")]
    [InlineData("LOST_AT_LAUNCH=2", "cuda:0 failed: unspecified launch failure")]
    [InlineData("FREE_MB=0.05", "cuda:0 is out of memory")]
    public void AFailingDriverIsNamedWithItsReason(string setting, string message)
    {
        using SimulatedCard card = new(setting);
        Ran run = card.Qtt(Small);
        Assert.Equal(1, run.Status);
        Assert.Contains(message, Assert.Single(run.ErrorLines));
    }

    [Theory(Explicit = true)]
    [InlineData("CAPABILITY=120", "DRIVER_VERSION=13000")]
    [InlineData("CAPABILITY=70", "DRIVER_VERSION=11040")]
    [InlineData("FREE_MB=3", "TOTAL_MB=40960")]
    public void NewCardsOldCardsAndBusyCardsWork(string first, string second)
    {
        using SimulatedCard card = new(first, second);
        Assert.True(card.Qtt(Small).Succeeded().Json("converged").GetBoolean());
    }

    [Theory(Explicit = true)]
    [InlineData("cuda --method clenshaw", "cuda:0 cuda:1 cuda:2 cuda:0")]
    [InlineData("cuda --method cross", "cuda:0 cuda:1 cuda:2 cuda:0")]
    [InlineData("cuda:1 --method clenshaw", "cuda:1 cuda:1 cuda:1 cuda:1")]
    public void ASweepThatRunsAloneUsesEveryCardUnlessOneIsNamed(string flags, string expected)
    {
        using SimulatedCard card = new("COUNT=3");
        card.Qtt($"sweep sin(k*x^2) --param k=1:4:4 --bits 6 --tol 1e-6 --device {flags} -o @out").Succeeded();
        Qtt.IO.StoredTrain[] built =
        [
            .. Directory
                .GetFiles(card.Scratch.Path("out"), "*.h5")
                .Select(path => Qtt.IO.TrainFile.Read(path))
                .OrderBy(stored => stored.Report.Parameters["k"]),
        ];
        Assert.Equal(expected, string.Join(' ', built.Select(stored => stored.Report.Device)));
        Assert.All(built, (stored, index) =>
            Assert.Equal(Math.Sin((index + 1) / 4.0), stored.Train.Evaluate(0.5), 1e-5)
        );
    }

    [Fact(Explicit = true)]
    public void ConvertRoundsOnTheCardThatIsNamed()
    {
        using SimulatedCard card = new();
        card.Scratch.Qtt("build sin(9*x^2) --bits 8 -o @f.h5").Succeeded();
        card.Qtt("convert @f.h5 @g.h5 --tol 1e-4 --device cuda").Succeeded();
        Assert.InRange(card["launches"], 1, double.MaxValue);
        Assert.Equal(Math.Sin(2.25), card.Scratch.Qtt("eval @g.h5 --at 0.5").Numbers[0], 1e-3);
    }

    [Fact(Explicit = true)]
    public void EachOfSeveralCardsIsListedAndTheProcessesOfAMachineTakeThemInTurn()
    {
        using SimulatedCard card = new("COUNT=4");
        Assert.Equal(
            4,
            card.Qtt("devices").Succeeded().Lines.Count(line => line.StartsWith("cuda:", StringComparison.Ordinal))
        );

        Assert.Equal("CUDA 12.6", card.Qtt("devices --json").Json("devices")[4].GetProperty("driver").GetString());

        card.Scratch.Environment["SLURM_PROCID"] = "0";
        card.Scratch.Environment["SLURM_STEP_NUM_TASKS"] = "1";
        card.Scratch.Environment["SLURM_LOCALID"] = "6";
        card.Qtt("sweep k*x --param k=1 --bits 4 --device cuda -o @all").Succeeded();
        string file = Assert.Single(Directory.GetFiles(card.Scratch.Path("all"), "*.h5"));
        Assert.Equal("cuda:2", Qtt.IO.TrainFile.Read(file).Report.Device);
    }

    [Fact(Explicit = true)]
    public void NoLaunchNearsTheWatchdogOfASmallSlowCard()
    {
        using SimulatedCard card = new("MULTIPROCESSORS=1", "GIGAHERTZ=0.25", "WATCHDOG_SECONDS=2");
        card.Qtt("sweep sin(k*x^2) --param k=40:64:28 --tol 1e-8 --method clenshaw --device cuda -o @all").Succeeded();
        Assert.InRange(card["cardSeconds"], 2, 20);
        Assert.InRange(card["longestLaunchSeconds"], 0, 1);
    }
}
