using System.Runtime.InteropServices;

namespace Qtt.Devices.Cpu;

/// <summary>Runs each operation at once, on pooled native memory.</summary>
internal sealed unsafe class CpuWorkspace<TSimd, TVector>(WorkspaceLimits limits) : Workspace
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    private const int CacheLine = 64;

    private readonly BlockPool pool = new(limits.Bytes, Reserve, offset => NativeMemory.AlignedFree(NativeMatrix.Address(offset)));
    private readonly Lock poolLock = new();
    private bool inParallelBatch;
    private long bytesToDevice, bytesToHost;

    public override bool WaitsAreCostly => false;

    public override DeviceStats Stats => new() { BytesToDevice = bytesToDevice, BytesToHost = bytesToHost, PeakBytes = pool.PeakBytes };

    private int FreeThreads => inParallelBatch ? 1 : limits.Threads;

    public override void Release(DeviceMatrix matrix)
    {
        if (!inParallelBatch)
        {
            pool.Return(matrix.Offset);
            return;
        }

        lock (poolLock)
        {
            pool.Return(matrix.Offset);
        }
    }

    public override void Multiply(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix c, double alpha, double beta, Repeat repeat) =>
        Gemm<TSimd, TVector>.Multiply(NativeMatrix.Of(a), NativeMatrix.Of(b), NativeMatrix.Of(c), alpha, beta, repeat, FreeThreads);

    public override Ticket Factorize(Factorization kind, in DeviceMatrix a, DeviceMatrix? basis, in DeviceMatrix weights, Cut cut)
    {
        DeviceMatrix scratch = Allocate(1, Factorizer<TSimd, TVector>.ScratchLength(kind, a.Rows, a.Columns));
        Outcome outcome = Factorizer<TSimd, TVector>.Run(
            kind, NativeMatrix.Of(a), NativeMatrix.Of(basis ?? default), NativeMatrix.Of(weights), cut, NativeMatrix.Address(scratch.Offset), FreeThreads);
        Release(scratch);
        return new Ticket(0, outcome);
    }

    public override Ticket Skeleton(in DeviceMatrix a, in DeviceMatrix basis, in DeviceMatrix pivots, Cut cut)
    {
        DeviceMatrix scratch = Allocate(1, FullPivotLu<TSimd, TVector>.ScratchLength(a.Rows, a.Columns));
        Outcome outcome = FullPivotLu<TSimd, TVector>.Run(NativeMatrix.Of(a), NativeMatrix.Of(basis), NativeMatrix.Address(pivots.Offset), cut, NativeMatrix.Address(scratch.Offset));
        Release(scratch);
        return new Ticket(0, outcome);
    }

    public override void Interpolate(in DeviceMatrix source, in DeviceMatrix target, in DeviceMatrix stencil, in DeviceMatrix places, double alpha)
    {
        DeviceMatrix scratch = Allocate(source.Columns, Barycentric<TSimd, TVector>.PanelColumns);
        Barycentric<TSimd, TVector>.Run(
            NativeMatrix.Of(source), NativeMatrix.Of(target), NativeMatrix.Of(stencil), NativeMatrix.Of(places), alpha, NativeMatrix.Address(scratch.Offset), FreeThreads);
        Release(scratch);
    }

    public override void Gather(in DeviceMatrix source, in DeviceMatrix slice, int step, in DeviceMatrix digits, in DeviceMatrix target, double alpha)
    {
        for (int point = 0; point < source.Rows; point++)
        {
            DeviceMatrix chosen = slice with { Offset = slice.Offset + (step * (long)NativeMatrix.Of(digits)[point, 0]) };
            Multiply(source.RowRange(point, 1), chosen, target.RowRange(point, 1), alpha, 0, Repeat.Once);
        }
    }

    public override void Dispose() => pool.Dispose();

    protected override long Rent(int count)
    {
        if (!inParallelBatch)
        {
            return pool.Rent(count);
        }

        lock (poolLock)
        {
            return pool.Rent(count);
        }
    }

    protected override void Write(ReadOnlySpan<double> values, long offset)
    {
        values.CopyTo(new Span<double>(NativeMatrix.Address(offset), values.Length));
        bytesToDevice += (long)values.Length * sizeof(double);
    }

    protected override void Read(long offset, Span<double> values)
    {
        new ReadOnlySpan<double>(NativeMatrix.Address(offset), values.Length).CopyTo(values);
        bytesToHost += (long)values.Length * sizeof(double);
    }

    protected override Outcome Fetch(Ticket ticket) => ticket.Ready;

    protected override void RunBatch(int count, double flops, Action<int> chain)
    {
        if (count < 2 || FreeThreads < 2 || flops < Threads.WorthwhileFlops)
        {
            for (int index = 0; index < count; index++)
            {
                chain(index);
            }

            return;
        }

        inParallelBatch = true;
        try
        {
            Threads.For(count, limits.Threads, chain);
        }
        finally
        {
            inParallelBatch = false;
        }
    }

    private static long Reserve(long count) => (long)NativeMemory.AlignedAlloc((nuint)(count * sizeof(double)), CacheLine) / sizeof(double);
}
