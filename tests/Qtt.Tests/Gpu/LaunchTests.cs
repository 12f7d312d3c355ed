using ILGPU;
using ILGPU.Runtime;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;
using Qtt.Gpu;

namespace Qtt.Tests.Gpu;

public class LaunchTests
{
    private static readonly BuildOptions Clenshaw = new() { Method = BuildMethod.Clenshaw };

    public static TheoryData<string> Real => ["opencl", "cuda"];

    [Theory]
    [MemberData(nameof(Real))]
    public void AClenshawStepIsThreeLaunchesAndOneWaitWhateverTheNumberOfCores(string device)
    {
        using IlgpuDevice own = Own(device);
        own.Tuning = new Tuning();
        DeviceStats Stats(int dimensions, int degree)
        {
            BuildOptions options = Clenshaw with { Degree = degree, Device = own };
            return TrainBuilder.Build("exp(sum(x)/8)", Grid.Uniform(-1, 1, 25, dimensions), options).Report.DeviceStats;
        }

        foreach (int dimensions in new[] { 1, 8 })
        {
            DeviceStats few = Stats(dimensions, degree: 20);
            DeviceStats many = Stats(dimensions, degree: 40);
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
        BuildOptions options = Clenshaw with { Tolerance = 1e-8, Device = TestDevices.Get(device) };
        BuildBatch batch = Chirps.Batch(first: 0, count: 64, options);
        Assert.Contains("not finite", batch.Items[0].Error.Message);
        Assert.All(Enumerable.Range(1, 63), k => Chirps.AssertBuilt(k, batch.Items[k]));

        DeviceStats lastAlone = Chirps.Build(63, options).Report.DeviceStats;
        Assert.InRange(batch.DeviceStats.Launches, 1, 2 * lastAlone.Launches);
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void ABatchTooLargeForTheDeviceIsSplit(string device)
    {
        using IlgpuDevice small = Own(device);
        small.MemoryBytes = 3 << 20;
        BuildOptions options = Clenshaw with { Tolerance = 1e-8, Device = small };
        BuildBatch batch = Chirps.Batch(first: 40, count: 24, options);
        Assert.All(batch.Items, (item, index) => Chirps.AssertBuilt(40 + index, item));
        Assert.InRange(batch.DeviceStats.PeakBytes, 1, 3 << 20);

        DeviceStats lastAlone = Chirps.Build(63, options).Report.DeviceStats;
        Assert.True(batch.DeviceStats.Launches > 2 * lastAlone.Launches);
    }

    [Fact]
    public void AutoNeverStartsACardForASmallJobAndNeverTakesPoclForOne()
    {
        using Device auto = new AutoDevice(() => throw new InvalidOperationException("the card was started"));
        Grid grid = Grid.Uniform(-1, 1, 20, 10);
        BuildReport report = TrainBuilder.Build("exp(-sum(x^2))", grid, Clenshaw with { Device = auto }).Report;
        Assert.Equal("cpu", report.Device);

        TestDevices.SkipIfMissing("opencl");
        using Device card = GpuDevices.OpenCard(0);
        Assert.Equal(GpuDevices.List().Any(device => device.IsGpu), card is not null);
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void ACardOutOfMemoryIsAnErrorIfNamedAndLeftForTheCpuUnderAuto(string device)
    {
        static TensorTrain Factor(int seed) => Dense.RandomTrain([21, 21, 21, 21], 21, seed);

        IlgpuDevice tiny = Own(device);
        tiny.MemoryBytes = 1 << 16;
        Expect.Throws<DeviceException>("out of memory", () => Chirps.Build(5, new BuildOptions { Device = tiny }));

        using Device auto = new AutoDevice(() => tiny);
        Dictionary<string, TensorTrain> factors = new()
        {
            ["a"] = Factor(0),
            ["b"] = Factor(1),
            ["c"] = Factor(2),
        };
        BuildReport large = TrainBuilder.Compose("a*b*c", factors, new BuildOptions { Device = auto }).Report;
        Assert.Equal((true, "cpu"), (large.Converged, large.Device));
        Assert.EndsWith("went on on the CPU", Assert.Single(large.Attempts));

        BuildBatch batch = Chirps.Batch(first: 1, count: 32, new BuildOptions { Device = auto, Threads = 1 });
        Assert.All(batch.Items, item => Assert.Contains("out of memory", Assert.Single(item.Result.Report.Attempts)));
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(1.001)]
    public void ALibrarysProductsAreUsedOnlyIfTheyAgreeWithOurKernel(double distortion)
    {
        int calls = 0;
        void Gemm(AcceleratorStream stream, ArrayView<double> heap, GemmCall call)
        {
            stream.Synchronize();
            calls++;
            ReferenceGemm(heap, call, distortion);
        }

        bool agrees = distortion == 1;
        using IlgpuDevice device = IlgpuDevice.Emulator();
        device.Adopt(new CuBlasProducts(Gemm, null));
        Assert.Equal((4, agrees), (calls, device.Library is not null));

        device.Tuning = new Tuning { LargestOwnProduct = 0 };
        using Workspace workspace = device.Open(WorkspaceLimits.Default);
        Matrix<double> a = Matrices.Random(30, 25, 1);
        Matrix<double> b = Matrices.Random(25, 27, 2);
        GuardedMatrix target = GuardedMatrix.Undefined(workspace, 30, 27);
        GuardedMatrix left = new(workspace, a, byColumns: true, gap: 2);
        GuardedMatrix right = new(workspace, b, gap: 1);
        workspace.Multiply(left.View, right.View, target.View);
        Matrices.AssertClose(a * b, target.Read(), 1e-12);
        Assert.Equal(agrees ? 5 : 4, calls);
    }

    /// <summary>A column-major GEMM that stands in for cuBLAS, on the emulator's memory.</summary>
    private static void ReferenceGemm(ArrayView<double> heap, GemmCall call, double distortion)
    {
        double A(int i, int k) => heap[call.A + (call.TransposeA ? k + (i * call.Lda) : i + (k * call.Lda))];
        double B(int k, int j) => heap[call.B + (call.TransposeB ? j + (k * call.Ldb) : k + (j * call.Ldb))];

        for (int index = 0; index < call.M * call.N; index++)
        {
            (int j, int i) = Math.DivRem(index, call.M);
            double sum = Enumerable.Range(0, call.K).Sum(k => A(i, k) * B(k, j));
            long place = call.C + i + (j * call.Ldc);
            double kept = call.Beta == 0 ? 0 : call.Beta * heap[place];
            heap[place] = (distortion * call.Alpha * sum) + kept;
        }
    }

    /// <summary>A device that no other test shares.</summary>
    private static IlgpuDevice Own(string device)
    {
        TestDevices.SkipIfMissing(device);
        return GpuDevices.Start(device, null, 0);
    }
}
