using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>One workspace's stream and buffers. Every launch, copy and wait passes through here, and is counted here.</summary>
internal sealed class DeviceQueue(IlgpuDevice device) : IDisposable
{
    private const int SmallestBufferBytes = 1 << 20;

    private AcceleratorStream? stream;
    private MemoryBuffer1D<double, Stride1D.Dense>? heap, outcomes;
    private MemoryBuffer1D<Instruction, Stride1D.Dense>? program;
    private long heapLength, launches, syncs, bytesToDevice, bytesToHost, heldBytes, peakBytes;

    // A copy reads its source after the call has returned, so the source waits in pinned memory until the next sync.
    private byte[] staging = [];
    private int staged;

    public DeviceStats Stats => new() { Launches = launches, Syncs = syncs, BytesToDevice = bytesToDevice, BytesToHost = bytesToHost, PeakBytes = peakBytes };

    private AcceleratorStream Stream => stream ??= device.Accelerator.CreateStream();

    private ArrayView<double> Heap => Grown(ref heap, heapLength);

    /// <summary>Claims more of the heap, which is one buffer so that an instruction can name any matrix by an offset.</summary>
    public long Extend(long count)
    {
        heapLength += count;
        return heapLength - count;
    }

    public void Write(ReadOnlySpan<double> values, long offset)
    {
        try
        {
            Send(values, Heap.SubView(offset, values.Length));
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    public void Launch(ReadOnlySpan<Instruction> instructions, int chains, int outcomeLength)
    {
        try
        {
            ArrayView<Instruction> target = Grown(ref program, instructions.Length).SubView(0, instructions.Length);
            ArrayView<double> memory = Heap, results = Grown(ref outcomes, outcomeLength);
            Send(instructions, target);
            device.Launch(Stream, chains, memory, results, target);
            launches++;
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    public void Read(long offset, Span<double> values) => Receive(fromHeap: true, offset, values);

    public void ReadOutcomes(Span<double> values) => Receive(fromHeap: false, 0, values);

    public void Dispose()
    {
        try
        {
            stream?.Synchronize();
        }
        catch (AcceleratorException)
        {
            // The device is lost, and the call that found it so has reported that.
        }

        program?.Dispose();
        outcomes?.Dispose();
        heap?.Dispose();
        stream?.Dispose();
    }

    private void Send<T>(ReadOnlySpan<T> values, ArrayView<T> target)
        where T : unmanaged
    {
        Span<T> copy = Stage<T>(values.Length);
        values.CopyTo(copy);
        target.CopyFromCPUUnsafeAsync(Stream, ref copy[0], copy.Length);
        bytesToDevice += target.LengthInBytes;
    }

    private void Receive(bool fromHeap, long offset, Span<double> values)
    {
        try
        {
            ArrayView<double> source = (fromHeap ? Heap : Grown(ref outcomes, values.Length)).SubView(offset, values.Length);
            Span<double> copy = Stage<double>(values.Length);
            source.CopyToCPUUnsafeAsync(Stream, ref copy[0], copy.Length);
            Wait();
            copy.CopyTo(values);
            bytesToHost += source.LengthInBytes;
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    private Span<T> Stage<T>(int count)
        where T : unmanaged
    {
        int bytes = checked(count * Unsafe.SizeOf<T>());
        if ((long)staged + bytes > staging.Length)
        {
            long wanted = Math.Max(SmallestBufferBytes, 2 * ((long)staged + bytes));
            if (staged > 0)
            {
                Wait();
            }

            staging = GC.AllocateUninitializedArray<byte>((int)Math.Min(wanted, Array.MaxLength), pinned: true);
        }

        staged += bytes;
        return MemoryMarshal.Cast<byte, T>(staging.AsSpan(staged - bytes, bytes));
    }

    /// <summary>The buffer, first replaced by a longer copy of itself if it is too short.</summary>
    private ArrayView<T> Grown<T>(ref MemoryBuffer1D<T, Stride1D.Dense>? buffer, long length)
        where T : unmanaged
    {
        if (buffer is not null && buffer.Length >= length)
        {
            return buffer.View;
        }

        long size = Unsafe.SizeOf<T>(), room = (device.Accelerator.MemorySize - heldBytes) / size;
        if (length > room)
        {
            throw new DeviceException($"{device.Name} is out of memory: the work needs more than its {device.Accelerator.MemorySize >> 20} MB");
        }

        MemoryBuffer1D<T, Stride1D.Dense> longer = device.Accelerator.Allocate1D<T>(Math.Min(room, Math.Max(SmallestBufferBytes / size, length + (length / 2))));
        heldBytes += longer.LengthInBytes;
        peakBytes = Math.Max(peakBytes, heldBytes);
        (MemoryBuffer1D<T, Stride1D.Dense>? old, buffer) = (buffer, longer);
        if (old is not null)
        {
            using (old)
            {
                old.View.BaseView.CopyTo(Stream, longer.View.BaseView.SubView(0, old.Length));
                Wait();
                heldBytes -= old.LengthInBytes;
            }
        }

        return longer.View;
    }

    private void Wait()
    {
        Stream.Synchronize();
        syncs++;
        staged = 0;
    }

    private DeviceException Failed(AcceleratorException failure) => new($"{device.Name} failed: {failure.Message}", failure);
}
