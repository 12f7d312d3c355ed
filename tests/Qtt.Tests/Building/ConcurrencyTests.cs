using System.Diagnostics;

namespace Qtt.Tests.Building;

[CollectionDefinition(DisableParallelization = true)]
public class Alone;

[Collection(typeof(Alone))]
public class ConcurrencyTests
{
    [Theory]
    [InlineData("cpu")]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void ConcurrentBuildsOnASharedTrainGiveWhatEachGivesAlone(string device)
    {
        TensorTrain shared = TensorTrain.FromCores(Enumerable.Range(0, 10).Select(ExactTrains.Sine(Grid.Uniform(0, 1, 10), 5).GetCore));
        BuildOptions options = new() { Device = TestDevices.Get(device) };
        double[] Build(int index) => TrainBuilder.Compose(g => Math.Exp(index * g / 4), shared, options with { Method = index % 2 == 0 ? BuildMethod.Clenshaw : BuildMethod.Cross }).Train.ToDense();
        double[][] together = [.. Enumerable.Range(1, 8).AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(Build)];
        Assert.Equal(Enumerable.Range(1, 8).Select(Build), together);
    }

    [Fact]
    public void TheNumberOfThreadsDoesNotChangeAResult()
    {
        TensorTrain Build(int threads) => TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-1, 1, 8, 3, SiteOrder.Interleaved), new BuildOptions { Method = BuildMethod.Clenshaw, Threads = threads }).Train;
        Assert.Equal(Build(1).Cores.Select(core => core.Values), Build(3).Cores.Select(core => core.Values));
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void AThousandBuildsLeakNothingEvenWhenTheyFail(string device)
    {
        BuildOptions options = new() { Device = TestDevices.Get(device), Method = BuildMethod.Clenshaw, Tolerance = 1e-4 };
        long After(int builds)
        {
            for (int build = 0; build < builds; build++)
            {
                Recorder observer = new(step => _ = step.Step == 2 && build % 2 == 0 ? throw new TimeoutException() : 0);
                Assert.Equal(build % 2 == 0, Record.Exception(() => TrainBuilder.Build("exp(x)", Grid.Uniform(-1, 1, 6), options, observer)) is TimeoutException);
            }

            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            return Process.GetCurrentProcess().PrivateMemorySize64;
        }

        // A workspace holds at least 256 kB, so a leak of them would be 256 MB. PoCL's device memory is the process's too.
        long before = After(200);
        Assert.InRange(After(1000) - before, long.MinValue, 64 << 20);
    }

    [Fact]
    public void ClenshawsMemoryDoesNotGrowWithItsSteps()
    {
        (long Peak, long Garbage) Build(int degree)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            BuildReport report = TrainBuilder.Build("exp(x)", Grid.Uniform(-1, 1, 25), new BuildOptions { Method = BuildMethod.Clenshaw, Degree = degree, Tolerance = 1e-8 }).Report;
            return (report.DeviceStats.PeakBytes, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Build(64);
        ((long Peak, long Garbage) few, (long Peak, long Garbage) many) = (Build(64), Build(4160));
        Assert.Equal(few.Peak, many.Peak);
        Assert.InRange((many.Garbage - few.Garbage) / 4096, 0, 5000);
    }
}
