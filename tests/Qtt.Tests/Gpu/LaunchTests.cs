using ILGPU;
using ILGPU.Runtime;
using Qtt.Devices;
using Qtt.Gpu;

namespace Qtt.Tests.Gpu;

public class LaunchTests
{
    public static TheoryData<string> Real => ["opencl", "cuda"];

    [Theory]
    [MemberData(nameof(Real))]
    public void AClenshawStepIsThreeLaunchesAndOneWaitWhateverTheNumberOfCores(string device)
    {
        using IlgpuDevice own = Own(device);
        own.Tuning = new Tuning();
        foreach (int dimensions in new[] { 1, 8 })
        {
            DeviceStats Stats(int degree) => TrainBuilder.Build(
                "exp(sum(x)/8)", Grid.Uniform(-1, 1, 25, dimensions), new BuildOptions { Method = BuildMethod.Clenshaw, Degree = degree, Device = own }).Report.DeviceStats;
            (DeviceStats few, DeviceStats many) = (Stats(20), Stats(40));
            Assert.Equal((60, 20), (many.Launches - few.Launches, many.Syncs - few.Syncs));
            Assert.Equal(few.PeakBytes, many.PeakBytes);

            // Three doubles for each factorization: two sweeps and one SVD at each bond.
            Assert.InRange((many.BytesToHost - few.BytesToHost) / 20, 1, 3 * 3 * sizeof(double) * 25 * dimensions);
        }
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void ABatchSharesItsLaunchesAndOneFailureSpoilsNoOther(string device)
    {
        BuildOptions options = new() { Method = BuildMethod.Clenshaw, Tolerance = 1e-8, Device = TestDevices.Get(device) };
        BuildBatch batch = BuildBatch.Run([.. Enumerable.Range(0, 64)], Member, options);
        Assert.Contains("not finite", batch.Items[0].Error.Message);
        Assert.All(Enumerable.Range(1, 63), k => AssertMember(k, batch.Items[k]));
        Assert.InRange(batch.DeviceStats.Launches, 1, 2 * Member(63, options).Report.DeviceStats.Launches);
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void ABatchTooLargeForTheDeviceIsSplit(string device)
    {
        using IlgpuDevice small = Own(device);
        small.MemoryBytes = 3 << 20;
        BuildBatch batch = BuildBatch.Run([.. Enumerable.Range(40, 24)], Member, new BuildOptions { Method = BuildMethod.Clenshaw, Tolerance = 1e-8, Device = small });
        Assert.All(batch.Items, (item, index) => AssertMember(40 + index, item));
        Assert.InRange(batch.DeviceStats.PeakBytes, 1, 3 << 20);
        Assert.True(batch.DeviceStats.Launches > 2 * Member(63, new BuildOptions { Method = BuildMethod.Clenshaw, Tolerance = 1e-8, Device = small }).Report.DeviceStats.Launches);
    }

    [Fact]
    public void OnTheCpuABatchGivesWhatItsMembersGiveAlone()
    {
        BuildBatch batch = BuildBatch.Run([.. Enumerable.Range(0, 9)], Member);
        Assert.IsType<QttInputException>(batch.Items[0].Error);
        Assert.All(Enumerable.Range(1, 8), k => Assert.Equal(Member(k, new BuildOptions()).Train.ToDense(), batch.Items[k].Result.Train.ToDense()));
    }

    [Fact]
    public void AutoNeverStartsACardForASmallJobAndNeverTakesPoclForOne()
    {
        using Device auto = new AutoDevice(() => throw new InvalidOperationException("the card was started"));
        Assert.Equal("cpu", TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-1, 1, 20, 10), new BuildOptions { Method = BuildMethod.Clenshaw, Device = auto }).Report.Device);
        TestDevices.Get("opencl");
        using Device card = GpuDevices.OpenCard(0);
        Assert.Equal(GpuDevices.List().Any(device => device.IsGpu), card is not null);
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void ACardOutOfMemoryIsAnErrorIfNamedAndLeftForTheCpuUnderAuto(string device)
    {
        IlgpuDevice tiny = Own(device);
        tiny.MemoryBytes = 1 << 16;
        Assert.Contains("out of memory", Assert.Throws<DeviceException>(() => Member(5, new BuildOptions { Device = tiny })).Message);

        using Device auto = new AutoDevice(() => tiny);
        TensorTrain[] factors = [.. Enumerable.Range(0, 3).Select(seed => Dense.RandomTrain([21, 21, 21, 21], 21, seed))];
        BuildReport large = TrainBuilder.Compose("a*b*c", new Dictionary<string, TensorTrain> { ["a"] = factors[0], ["b"] = factors[1], ["c"] = factors[2] }, new BuildOptions { Device = auto }).Report;
        Assert.Equal((true, "cpu"), (large.Converged, large.Device));
        Assert.EndsWith("went on on the CPU", Assert.Single(large.Attempts));

        BuildBatch batch = BuildBatch.Run([.. Enumerable.Range(1, 32)], Member, new BuildOptions { Device = auto, Threads = 1 });
        Assert.All(batch.Items, item => Assert.Contains("out of memory", Assert.Single(item.Result.Report.Attempts)));
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(1.001)]
    public void ALibrarysProductsAreUsedOnlyIfTheyAgreeWithOurKernel(double distortion)
    {
        // A reference column-major GEMM stands in for cuBLAS, on the emulator's memory.
        int calls = 0;
        void Gemm(AcceleratorStream stream, ArrayView<double> heap, GemmCall call)
        {
            stream.Synchronize();
            calls++;
            for (int index = 0; index < call.M * call.N; index++)
            {
                (int j, int i) = Math.DivRem(index, call.M);
                double sum = Enumerable.Range(0, call.K).Sum(k =>
                    heap[call.A + (call.TransposeA ? k + (i * call.Lda) : i + (k * call.Lda))] * heap[call.B + (call.TransposeB ? j + (k * call.Ldb) : k + (j * call.Ldb))]);
                heap[call.C + i + (j * call.Ldc)] = (distortion * call.Alpha * sum) + (call.Beta == 0 ? 0 : call.Beta * heap[call.C + i + (j * call.Ldc)]);
            }
        }

        using IlgpuDevice device = IlgpuDevice.Emulator();
        device.Adopt(new CuBlasProducts(Gemm, null));
        Assert.Equal((4, distortion == 1), (calls, device.Library is not null));

        device.Tuning = new Tuning { LargestProduct = 0 };
        using Workspace workspace = device.Open(WorkspaceLimits.Default);
        (var a, var b) = (Matrices.Random(30, 25, 1), Matrices.Random(25, 27, 2));
        GuardedMatrix target = GuardedMatrix.Undefined(workspace, 30, 27);
        workspace.Multiply(new GuardedMatrix(workspace, a, byColumns: true, gap: 2).View, new GuardedMatrix(workspace, b, gap: 1).View, target.View);
        Matrices.AssertClose(a * b, target.Read(), 1e-12);
        Assert.Equal(distortion == 1 ? 5 : 4, calls);
    }

    private static IlgpuDevice Own(string device) => TestDevices.Get(device) is not null ? GpuDevices.Start(device, null, 0) : null;

    private static BuildResult Member(int k, BuildOptions options) =>
        TrainBuilder.Build("sin(k*x^2/4)/k", Grid.Uniform(-1, 1, 10), options with { Parameters = new Dictionary<string, double> { ["k"] = k } });

    private static void AssertMember(int k, BatchItem item)
    {
        Assert.Null(item.Error);
        Dense.AssertClose(Dense.Values(item.Result.Train.Grid, x => Math.Sin(k * x[0] * x[0] / 4) / k), item.Result.Train, 1e-7);
    }
}
