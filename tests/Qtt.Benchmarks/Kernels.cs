using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using Qtt.Devices;

namespace Qtt.Benchmarks;

/// <summary>
/// The CPU device beside OpenBLAS, on one thread: an n×n product, and the QR and SVD of 2n×n with their factors.
/// </summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class Kernels
{
    private Workspace workspace;
    private DeviceMatrix tall;
    private DeviceMatrix basis;
    private DeviceMatrix square;

    private double[] values;
    private double[] copy;
    private double[] left;
    private double[] right;
    private double[] spectrum;
    private double[] work;
    private int[] indices;

    [Params(32, 64, 128, 256, 512)]
    public int N { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        OpenBlas.SetThreads(1);
        Random random = new(0);
        values = [.. Enumerable.Range(0, 2 * N * N).Select(_ => random.NextDouble() - 0.5)];
        copy = new double[2 * N * N];
        left = new double[2 * N * N];
        right = new double[N * N];
        spectrum = new double[N];
        work = new double[(8 * N * N) + (256 * N)];
        indices = new int[8 * N];

        workspace = Device.Cpu.Open(WorkspaceLimits.Default with { Threads = 1 });
        tall = workspace.Upload(values, 2 * N, N);
        basis = workspace.Allocate(N, 2 * N);
        square = workspace.Allocate(N, N);
    }

    [GlobalCleanup]
    public void Cleanup() => workspace.Dispose();

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("GEMM")]
    public void GemmOpenBlas() => OpenBlas.Gemm((byte)'N', (byte)'N', N, N, N, 1, values, N, values, N, 0, right, N);

    [Benchmark]
    [BenchmarkCategory("GEMM")]
    public void Gemm() => workspace.Multiply(tall.RowRange(0, N), tall.RowRange(0, N), square);

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("QR")]
    public void QrLapack()
    {
        values.CopyTo(copy, 0);
        OpenBlas.Qr(2 * N, N, copy, 2 * N, spectrum, work, work.Length, out _);
        OpenBlas.FormQ(2 * N, N, N, copy, 2 * N, spectrum, work, work.Length, out _);
    }

    [Benchmark]
    [BenchmarkCategory("QR")]
    public void Qr() => workspace.Factorize(Factorization.Qr, tall, basis, square, Cut.None);

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("SVD")]
    public void SvdLapack()
    {
        values.CopyTo(copy, 0);
        int rows = 2 * N;
        OpenBlas.Svd((byte)'S', rows, N, copy, rows, spectrum, left, rows, right, N, work, work.Length, indices, out _);
    }

    [Benchmark]
    [BenchmarkCategory("SVD")]
    public void Svd() => workspace.Factorize(Factorization.Svd, tall, basis, square, Cut.None);
}
