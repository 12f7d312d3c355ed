using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using Qtt.Devices;

namespace Qtt.Benchmarks;

/// <summary>The CPU device beside OpenBLAS, on one thread: an n×n product, and the QR and SVD of 2n×n with their factors.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class Kernels
{
    private Workspace workspace;
    private DeviceMatrix tall, basis, square;
    private double[] values, copy, left, right, spectrum, work;
    private int[] indices;

    [Params(32, 64, 128, 256, 512)]
    public int N { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        OpenBlas.SetThreads(1);
        Random random = new(0);
        values = [.. Enumerable.Range(0, 2 * N * N).Select(_ => random.NextDouble() - 0.5)];
        (copy, left, right, spectrum, work, indices) = (new double[2 * N * N], new double[2 * N * N], new double[N * N], new double[N], new double[(8 * N * N) + (256 * N)], new int[8 * N]);
        workspace = Device.Cpu.Open(WorkspaceLimits.Default with { Threads = 1 });
        (tall, basis, square) = (workspace.Upload(values, 2 * N, N), workspace.Allocate(N, 2 * N), workspace.Allocate(N, N));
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
        OpenBlas.Svd((byte)'S', 2 * N, N, copy, 2 * N, spectrum, left, 2 * N, right, N, work, work.Length, indices, out _);
    }

    [Benchmark]
    [BenchmarkCategory("SVD")]
    public void Svd() => workspace.Factorize(Factorization.Svd, tall, basis, square, Cut.None);
}
