using System.Diagnostics;

namespace Qtt.Tests.Building;

[CollectionDefinition(DisableParallelization = true)]
public class Alone;

[Collection(typeof(Alone))]
public class ConcurrencyTests
{
    private static readonly BuildOptions Clenshaw = new() { Method = BuildMethod.Clenshaw };

    public static TheoryData<string> Backends => ["cpu", "opencl", "cuda"];

    [Theory]
    [MemberData(nameof(Backends))]
    public void ConcurrentBuildsOnASharedTrainGiveWhatEachGivesAlone(string device)
    {
        TensorTrain sine = ExactTrains.Sine(Grid.Uniform(0, 1, 10), 5);
        TensorTrain shared = TensorTrain.FromCores(Enumerable.Range(0, 10).Select(sine.GetCore));
        BuildOptions options = new() { Device = TestDevices.Get(device) };
        double[] Build(int index)
        {
            BuildOptions own = options with { Method = index % 2 == 0 ? BuildMethod.Clenshaw : BuildMethod.Cross };
            return TrainBuilder.Compose(g => Math.Exp(index * g / 4), shared, own).Train.ToDense();
        }

        IEnumerable<int> indices = Enumerable.Range(1, 8);
        double[][] together = [.. indices.AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(Build)];
        Assert.Equal(indices.Select(Build), together);
    }

    [Fact]
    public void TheNumberOfThreadsDoesNotChangeAResult()
    {
        Grid grid = Grid.Uniform(-1, 1, 8, 3, SiteOrder.Interleaved);
        TensorTrain Build(int threads) =>
            TrainBuilder.Build("exp(-sum(x^2))", grid, Clenshaw with { Threads = threads }).Train;

        Expect.SameCores(Build(1), Build(3));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void AThousandBuildsLeakNothingEvenWhenTheyFail(string device)
    {
        BuildOptions options = Clenshaw with { Device = TestDevices.Get(device), Tolerance = 1e-4 };

        // A workspace holds at least 256 kB, so a leak of them would be 256 MB. PoCL's device memory is the
        // process's too.
        long before = MemoryAfter(builds: 200, options);
        long after = MemoryAfter(builds: 1000, options);
        Assert.InRange(after - before, long.MinValue, 64 << 20);
    }

    [Fact]
    public void ClenshawsMemoryDoesNotGrowWithItsSteps()
    {
        static (long Peak, long Garbage) Build(int degree)
        {
            BuildOptions options = Clenshaw with { Degree = degree, Tolerance = 1e-8 };
            long before = GC.GetAllocatedBytesForCurrentThread();
            BuildReport report = TrainBuilder.Build("exp(x)", Grid.Uniform(-1, 1, 25), options).Report;
            return (report.DeviceStats.PeakBytes, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Build(64);
        (long Peak, long Garbage) few = Build(64);
        (long Peak, long Garbage) many = Build(4160);
        Assert.Equal(few.Peak, many.Peak);
        Assert.InRange((many.Garbage - few.Garbage) / 4096, 0, 5000);
    }

    /// <summary>Every other build fails midway.</summary>
    private static long MemoryAfter(int builds, BuildOptions options)
    {
        Grid line = Grid.Uniform(-1, 1, 6);
        for (int build = 0; build < builds; build++)
        {
            bool fails = build % 2 == 0;
            Recorder observer = new(fails ? FailAtTheSecondStep : null);
            Exception error = Record.Exception(() => TrainBuilder.Build("exp(x)", line, options, observer));
            Assert.Equal(fails, error is TimeoutException);
        }

        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return Process.GetCurrentProcess().PrivateMemorySize64;
    }

    private static void FailAtTheSecondStep(BuildProgress progress)
    {
        if (progress.Step == 2)
        {
            throw new TimeoutException();
        }
    }
}
