using Qtt.Devices;
using Qtt.Gpu;

namespace Qtt.Tests.Gpu;

public class AutoDeviceTests
{
    // A card as fast as 50 threads, which starts in 2 s and wins from rank 512.
    private static readonly Calibration Good = new(2, 1000, 0.01, 5e-4, 512, 0.03, 0.13);

    // One for which any work at all is worth moving, on a CPU that takes a minute for a recursion.
    internal static readonly Calibration Irresistible = new(1e-9, 1000, 1e-9, 60, 256, 1e-9, 1e6);

    private static readonly RankDemand LargeBond = new(1, 256);

    [Fact]
    public void SmallWorkNeitherCalibratesNorStartsACard()
    {
        using Device auto = new AutoDevice(() => throw new InvalidOperationException());
        BuildOptions options = new()
        {
            Method = BuildMethod.Patched,
            Tolerance = 1e-8,
            Device = auto,
        };
        Assert.Equal("cpu", TrainBuilder.Build("sin(300*x^2)", Grid.Uniform(-1, 1, 20), options).Report.Device);

        BuildBatch batch = BuildBatch.Sweep(
            "exp(k*x)",
            Grid.Uniform(-1, 1, 6),
            Chirps.Settings([.. Enumerable.Range(1, 10)]),
            options
        );
        Assert.All(batch.Items, item => Assert.Equal("cpu", item.Result.Report.Device));
    }

    [Fact]
    public void PoclIsNeverTakenForACard()
    {
        TestDevices.SkipIfMissing("opencl");
        using ReserveCard card = GpuDevices.FindCard(0);
        Assert.Equal(GpuDevices.List().Any(device => device.IsGpu), card is not null);
    }

    [Theory]
    [InlineData(1, 10_000, true)]
    [InlineData(1, 100, false)]
    [InlineData(24, 1_000_000, true)]
    [InlineData(24, 10_000, false)]
    [InlineData(64, 1_000_000, false)]
    public void RecursionsMoveWhereTheCardWasMeasuredToRepayItsStart(int threads, int count, bool moves) =>
        Assert.Equal(moves, Good.Favours(new RecursionDemand(threads, count, count * 400.0, 400)));

    [Fact]
    public void OneLongRecursionStaysAndRanksMoveOnlyIfTheCardWon()
    {
        Assert.False(Good.Favours(new RecursionDemand(1, 1, 1e8, 1e8)));
        Assert.False(Good.Favours(new RankDemand(1, 511)));
        Assert.True(Good.Favours(new RankDemand(1, 512)));
        Assert.False((Good with { CardBondSeconds = 0.1 }).Favours(new RankDemand(1, 5000)));
    }

    [Fact]
    public void ACalibrationIsReadBackUnlessItsFileIsDamaged()
    {
        using Scratch scratch = new();
        string path = scratch.Path("folder/card.json");
        new CachedFigures<Calibration>(path).Write(Good);
        Assert.Equal(Good, new CachedFigures<Calibration>(path).Read());
        Assert.Equal(["card.json"], scratch.Files);

        string whole = File.ReadAllText(path);
        foreach (string damaged in new[] { "", "null", "[1]", whole[..^9], whole.Replace("0.01", "-1"), "{}" })
        {
            File.WriteAllText(path, damaged);
            Assert.Null(new CachedFigures<Calibration>(path).Read());
        }
    }

    [Theory]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void WorkGoesOnOnTheCpuWhileTheCardStartsAndMovesOnceItHas(string device)
    {
        using Scratch scratch = new();
        CardCache cache = CacheOf(scratch, Irresistible);
        cache.Start.Forget();
        TestDevices.SkipIfMissing(device);
        TaskCompletionSource compiled = new();
        IlgpuDevice Open()
        {
            compiled.Task.Wait();
            return TestDevices.Own(device);
        }

        using AutoDevice auto = new AutoDevice(() => new ReserveCard(cache, Open));
        Assert.Null(auto.CardFor(LargeBond));
        Assert.True(auto.MayHaveCardSoon);

        compiled.SetResult();
        SpinWait.SpinUntil(() => !auto.MayHaveCardSoon);
        Assert.StartsWith(device, auto.CardFor(LargeBond).Name);
        Assert.NotNull(new CardCache(scratch.Path("card")).Start.Read());
    }

    /// <summary>A start that should be quick is given up on, and then nobody waits for it again.</summary>
    [Theory]
    [InlineData(0.01, 0.001, false)]
    [InlineData(3600, 20, true)]
    public void ACardThatMeetsACompilerIsNotWaitedFor(double seconds, double kernelSeconds, bool isRemembered)
    {
        using Scratch scratch = new();
        CardCache cache = CacheOf(scratch, Irresistible);
        cache.Start.Write(new StartCost(seconds, kernelSeconds));
        TaskCompletionSource<IlgpuDevice> never = new();
        using AutoDevice auto = new AutoDevice(() => new ReserveCard(cache, () => never.Task.GetAwaiter().GetResult()));
        Assert.Null(auto.CardFor(LargeBond));
        Assert.Equal(isRemembered, File.Exists(cache.Start.Path));

        never.SetException(new DeviceException("the card is lost"));
        SpinWait.SpinUntil(() => !auto.MayHaveCardSoon);
        Assert.Null(auto.CardFor(LargeBond));
    }

    [Theory(Explicit = true)]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void ACardOutOfMemoryIsAnErrorIfNamedAndLeftForTheCpuUnderAuto(string device)
    {
        static TensorTrain Factor(int seed) => Dense.RandomTrain([17, 17, 17, 17], 17, seed);

        IlgpuDevice tiny = TestDevices.Own(device);
        tiny.MemoryBytes = 1 << 12;
        Expect.Throws<DeviceException>("out of memory", () => Chirps.Build(5, new BuildOptions { Device = tiny }));

        using Scratch scratch = new();
        using Device auto = new AutoDevice(() => new ReserveCard(CacheOf(scratch, Irresistible), () => tiny));
        Dictionary<string, TensorTrain> factors = new()
        {
            ["a"] = Factor(0),
            ["b"] = Factor(1),
            ["c"] = Factor(2),
        };
        BuildReport large = TrainBuilder.Compose("a*b*c", factors, new BuildOptions { Device = auto }).Report;
        Assert.Equal((true, "cpu"), (large.Converged, large.Device));
        Assert.EndsWith("went on on the CPU", Assert.Single(large.Attempts));
        Assert.Equal(large.Attempts, large.CardFailures);
    }

    [Theory]
    [InlineData("opencl", 1L << 30, 4)]
    [InlineData("opencl", 1L << 10, 0)]
    [InlineData("cuda", 1L << 30, 4)]
    [InlineData("cuda", 1L << 10, 0)]
    public void ASweepGoesToTheCardAfterSomeTimedBuildsAndComesBackIfThatFails(string device, long memory, int onCard)
    {
        using IlgpuDevice card = TestDevices.Own(device);
        card.MemoryBytes = memory;
        BuildBatch batch = CheckedSweep(12, new BuildOptions { Device = new Eager(card) });
        BuildReport[] reports = [.. batch.Items.Select(item => item.Result.Report)];
        Assert.Equal(onCard, reports.Count(report => report.Device == card.Name));
        Assert.Equal(
            4 - onCard,
            reports.Count(report => report.CardFailures.Any(remark => remark.Contains("out of memory")))
        );
    }

    [Theory]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void ASweepTakesRoundsOnTheCpuUntilItsCardHasStarted(string device)
    {
        Eager late = new(TestDevices.Get(device), refusals: 2);
        BuildBatch batch = CheckedSweep(27, new BuildOptions { Threads = 1, Device = late });
        Assert.Equal(3 * 8, batch.Items.Count(item => item.Report.Device == "cpu"));
    }

    [Fact(Explicit = true)]
    public void ASweepUnderAutoUsesEveryCard()
    {
        using SimulatedCard card = new("COUNT=3");
        card.MakeIrresistible();
        card.Test(nameof(TheRecursionsOfASweepAreDealtOutToThreeCards)).Succeeded();
        Assert.InRange(card["launches"], 3, double.MaxValue);

        // Builds of high rank move one by one. A full card tells which each has taken, and spares the interpreter.
        card.Scratch.Environment["CARD_FREE_MB"] = "0.5";
        card.WriteLargeTrain("large.h5");
        card.Qtt("sweep a*a+k*a --input a=@large.h5 --param k=1,2,3 --tol 1e-6 -o @all").Succeeded();
        IEnumerable<string> remarks = Directory
            .GetFiles(card.Scratch.Path("all"), "*.h5")
            .Select(path => Qtt.IO.TrainFile.Read(path).Report.Attempts[0]);
        Assert.Equal(["cuda:0", "cuda:1", "cuda:2"], remarks.Select(remark => remark.Split(' ')[0]).Order());
    }

    [Fact(Explicit = true)]
    public void TheRecursionsOfASweepAreDealtOutToThreeCards()
    {
        Assert.SkipUnless(Environment.GetEnvironmentVariable("CARD_COUNT") == "3", "another test runs this one");

        // Work that is long enough to ask for a card would take the interpreter hours.
        using Device auto = GpuDevices.OpenAlone("auto");
        Eager eager = new(auto.CardFor(new RecursionDemand(1, 10_000, 4e6, 400)));
        BuildBatch batch = CheckedSweep(11, new BuildOptions { Device = eager });
        Assert.Equal(
            ["cpu", "cuda:0", "cuda:1", "cuda:2"],
            batch.Items.Select(item => item.Report.Device).Distinct().Order()
        );
    }

    /// <summary>So many chirps by Clenshaw's recursion, each of which is seen to be right.</summary>
    private static BuildBatch CheckedSweep(int count, BuildOptions placement)
    {
        BuildOptions options = placement with { Method = BuildMethod.Clenshaw, Tolerance = 1e-8 };
        double[] values = [.. Enumerable.Range(1, count)];
        Grid grid = Grid.Uniform(-1, 1, 10);
        BuildBatch batch = BuildBatch.Sweep("sin(k*x^2/4)/k", grid, Chirps.Settings(values), options);
        Assert.All(batch.Items, (item, index) => Chirps.AssertBuilt(index + 1, item));
        return batch;
    }

    /// <summary>Of a card whose start is worth any wait.</summary>
    private static CardCache CacheOf(Scratch scratch, Calibration calibration)
    {
        CardCache cache = new(scratch.Path("card"));
        cache.Start.Write(new StartCost(Seconds: 3600, KernelSeconds: 0.01));
        cache.Calibration.Write(calibration);
        return cache;
    }

    /// <summary>The CPU, which sends all recursions to a card once it has been asked so many times in vain.</summary>
    private sealed class Eager(Device card, int refusals = 0) : Device
    {
        private int asked;

        public override string Name => Cpu.Name;

        public override string Description => Cpu.Description;

        internal override bool MayHaveCardSoon => true;

        internal override Device CardFor(Demand demand) =>
            demand is RecursionDemand && ++asked > refusals ? card : null;

        internal override Workspace Open(WorkspaceLimits limits) => Cpu.Open(limits);
    }
}
