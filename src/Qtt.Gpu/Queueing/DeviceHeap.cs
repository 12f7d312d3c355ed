using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Runtime;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// A queue's device memory: the program, and the heap, which is one buffer so that an instruction can name any matrix
/// by an offset. Both grow as needed, within what is free.
/// </summary>
internal sealed class DeviceHeap(IlgpuDevice device, DeviceStream stream) : IDisposable
{
    private const int SmallestBytes = 1 << 22;
    private const int LongestArray = 1 << 26;

    private MemoryBuffer1D<double, Stride1D.Dense>? heap;
    private MemoryBuffer1D<Instruction, Stride1D.Dense>? program;

    // How much of the heap may hold values.
    private long used;

    public long PeakBytes { get; private set; }

    /// <summary>The most that the heap could be now.</summary>
    public long MostBytes => (heap?.LengthInBytes ?? 0) + device.FreeBytes(HeldBytes);

    private long HeldBytes => (heap?.LengthInBytes ?? 0) + (program?.LengthInBytes ?? 0);

    public ArrayView<double> Heap(long length)
    {
        if (heap is null || heap.Length < length)
        {
            heap = Grown(length);
        }

        used = length;
        return heap.View;
    }

    public ArrayView<Instruction> Program(int length)
    {
        if (program is null || program.Length < length)
        {
            Free(ref program);
            program = Allocate<Instruction>(length, SmallestBytes / 16);
        }

        return program.View.BaseView.SubView(0, length);
    }

    public void Dispose() =>
        stream.Block(() =>
        {
            program?.Dispose();
            heap?.Dispose();
        });

    private MemoryBuffer1D<double, Stride1D.Dense> Grown(long length)
    {
        if (heap is null)
        {
            return Allocate<double>(length, SmallestBytes);
        }

        if (length * sizeof(double) > MostBytes)
        {
            throw OutOfMemory(length * sizeof(double), MostBytes);
        }

        ArrayView<double> old = heap.View.BaseView.SubView(0, used);
        bool fitsBeside = WithRoomToGrow(length) * sizeof(double) <= device.FreeBytes(HeldBytes);
        if (!fitsBeside)
        {
            return GrownThroughHost(old, length);
        }

        MemoryBuffer1D<double, Stride1D.Dense> larger = Allocate<double>(length, SmallestBytes);
        stream.Launch(0, queue => old.CopyTo(queue, larger.View.BaseView.SubView(0, used)));
        Free(ref heap);
        return larger;
    }

    /// <summary>The values wait on the host, so that the card never holds the heap twice.</summary>
    private MemoryBuffer1D<double, Stride1D.Dense> GrownThroughHost(ArrayView<double> old, long length)
    {
        List<(long Offset, double[] Values)> pieces = [];
        for (long offset = 0; offset < used; offset += LongestArray)
        {
            pieces.Add((offset, new double[Math.Min(LongestArray, used - offset)]));
            stream.Receive(old.SubView(offset), pieces[^1].Values);
        }

        Free(ref heap);
        MemoryBuffer1D<double, Stride1D.Dense> larger = Allocate<double>(length, SmallestBytes);
        foreach ((long offset, double[] values) in pieces)
        {
            stream.Send<double>(values, larger.View.BaseView.SubView(offset));
        }

        return larger;
    }

    private static long WithRoomToGrow(long length) => length + (length / 2);

    /// <summary>Queued work may still be using it.</summary>
    private void Free<T>(ref MemoryBuffer1D<T, Stride1D.Dense>? buffer)
        where T : unmanaged
    {
        if (buffer is not null)
        {
            stream.Wait();
            stream.Block(buffer.Dispose);
            buffer = null;
        }
    }

    private MemoryBuffer1D<T, Stride1D.Dense> Allocate<T>(long length, long smallestBytes)
        where T : unmanaged
    {
        long size = Unsafe.SizeOf<T>();
        long free = device.FreeBytes(HeldBytes);
        if (length * size > free)
        {
            throw OutOfMemory(length * size, free);
        }

        // Room to grow takes at most half of what would be left, since the other buffer grows too.
        long wanted = Math.Max(Math.Min(smallestBytes, free / 8) / size, WithRoomToGrow(length));
        long granted = Math.Min(wanted, (length + (free / size)) / 2);
        MemoryBuffer1D<T, Stride1D.Dense>? buffer = null;
        stream.Block(() => buffer = device.Accelerator.Allocate1D<T>(granted));
        PeakBytes = Math.Max(PeakBytes, HeldBytes + (granted * size));
        return buffer!;
    }

    private DeviceException OutOfMemory(long needed, long free) =>
        new($"{device.Name} is out of memory: the work needs {needed / 1e6:0.#} MB, and {free / 1e6:0.#} MB are free");
}
