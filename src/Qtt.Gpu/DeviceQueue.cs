using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>One stream and its buffers. Every launch, copy and wait passes through here, and is counted here.</summary>
internal sealed class DeviceQueue(IlgpuDevice device) : IDisposable
{
    private const int SmallestBufferBytes = 1 << 22;

    // Pinned host memory is not let grow past this by uploads alone; the stream is drained instead.
    private const int MostStagedBytes = 1 << 26;

    // A copy reads or writes its host side after the call has returned, so that waits in pinned memory until the next
    // sync.
    private readonly List<byte[]> outgrown = [];
    private readonly List<(Memory<byte> Staged, Memory<double> Target)> incoming = [];
    private byte[] staging = [];
    private int staged;

    private AcceleratorStream? stream;
    private MemoryBuffer1D<double, Stride1D.Dense>? heap;
    private MemoryBuffer1D<Instruction, Stride1D.Dense>? program;

    // Replaced buffers, which queued work may still be using until the next sync.
    private readonly List<MemoryBuffer> retired = [];
    private long heapLength;
    private long launches;
    private long syncs;
    private long bytesToDevice;
    private long bytesToHost;
    private long heldBytes;
    private long peakBytes;

    public DeviceStats Stats =>
        new()
        {
            Launches = launches,
            Syncs = syncs,
            BytesToDevice = bytesToDevice,
            BytesToHost = bytesToHost,
            PeakBytes = peakBytes,
        };

    private AcceleratorStream Stream => stream ??= device.Accelerator.CreateStream();

    private ArrayView<double> Heap => Grown(ref heap, heapLength);

    /// <summary>
    /// Claims more of the heap, which is one buffer so that an instruction can name any matrix by an offset.
    /// </summary>
    public long Extend(long count)
    {
        heapLength += count;
        return heapLength - count;
    }

    public void Write(ReadOnlySpan<double> values, long offset)
    {
        try
        {
            ArrayView<double> target = Heap.SubView(offset, values.Length);
            DrainIfFull();
            Span<double> copy = MemoryMarshal.Cast<byte, double>(Stage(target.LengthInBytes).Span);
            values.CopyTo(copy);
            Send(copy, target);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    /// <summary>At most one launch of ours, and one wait if anything is to be read.</summary>
    public void Run(Stage stage)
    {
        try
        {
            ArrayView<double> memory = Heap;
            DrainIfFull();
            if (stage.ChainEnds.Count > 0)
            {
                LaunchChains(stage, memory);
            }

            foreach (Instruction product in stage.LibraryProducts)
            {
                device.Library?.Multiply(Stream, memory, product);
                launches += product.Count;
            }

            foreach ((long offset, Memory<double> values) in stage.Reads)
            {
                Receive(memory, offset, values);
            }

            if (incoming.Count > 0)
            {
                Wait();
            }
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    /// <summary>Buffers go before their stream, and only once it is idle.</summary>
    public void Dispose()
    {
        try
        {
            stream?.Synchronize();
            DisposeRetired();
            program?.Dispose();
            heap?.Dispose();
            stream?.Dispose();
        }
        catch (AcceleratorException)
        {
            // The device is lost, with all its memory, and the call that found it so has reported that.
        }

        stream = null;
        heap = null;
        program = null;
        retired.Clear();
    }

    private void LaunchChains(Stage stage, ArrayView<double> memory)
    {
        int count = stage.Instructions.Count;
        ArrayView<Instruction> target = Grown(ref program, count).SubView(0, count);
        Span<Instruction> linked = MemoryMarshal.Cast<byte, Instruction>(Stage(target.LengthInBytes).Span);
        stage.Link(linked);
        Send(linked, target);
        device.Launch(Stream, stage.ChainEnds.Count, memory, target);
        launches++;
    }

    private void Receive(ArrayView<double> memory, long offset, Memory<double> values)
    {
        Memory<byte> copy = Stage((long)values.Length * sizeof(double));
        Span<double> pinned = MemoryMarshal.Cast<byte, double>(copy.Span);
        memory.SubView(offset, values.Length).CopyToCPUUnsafeAsync(Stream, ref pinned[0], values.Length);
        incoming.Add((copy, values));
        bytesToHost += copy.Length;
    }

    private void Send<T>(Span<T> pinned, ArrayView<T> target)
        where T : unmanaged
    {
        target.CopyFromCPUUnsafeAsync(Stream, ref pinned[0], pinned.Length);
        bytesToDevice += target.LengthInBytes;
    }

    private void DrainIfFull()
    {
        if (staged > MostStagedBytes)
        {
            Wait();
        }
    }

    private Memory<byte> Stage(long bytes)
    {
        if (staged + bytes > staging.Length)
        {
            outgrown.Add(staging);
            if (bytes > Array.MaxLength)
            {
                throw new DeviceException($"one copy to or from {device.Name} may have at most 2 GB");
            }

            long length = Math.Clamp(2L * staging.Length, Math.Max(SmallestBufferBytes, bytes), Array.MaxLength);
            staging = GC.AllocateUninitializedArray<byte>((int)length, pinned: true);
            staged = 0;
        }

        staged += (int)bytes;
        return staging.AsMemory(staged - (int)bytes, (int)bytes);
    }

    /// <summary>The buffer, first replaced by a longer copy of itself if it is too short.</summary>
    private ArrayView<T> Grown<T>(ref MemoryBuffer1D<T, Stride1D.Dense>? buffer, long length)
        where T : unmanaged
    {
        if (buffer is not null && buffer.Length >= length)
        {
            return buffer.View;
        }

        MemoryBuffer1D<T, Stride1D.Dense>? old = buffer;
        buffer = AllocateAtLeast<T>(length);
        if (old is not null)
        {
            retired.Add(old);
            old.View.BaseView.CopyTo(Stream, buffer.View.BaseView.SubView(0, old.Length));
        }

        return buffer.View;
    }

    private MemoryBuffer1D<T, Stride1D.Dense> AllocateAtLeast<T>(long length)
        where T : unmanaged
    {
        long size = Unsafe.SizeOf<T>();
        bool isTight = 2 * length * size > device.MemoryBytes - heldBytes;
        if (isTight && retired.Count > 0)
        {
            Wait();
        }

        long room = (device.MemoryBytes - heldBytes) / size;
        if (length > room)
        {
            throw new DeviceException(
                $"{device.Name} is out of memory: the work needs more than its {device.MemoryBytes >> 20} MB"
            );
        }

        long smallest = Math.Min(SmallestBufferBytes, device.MemoryBytes / 8) / size;
        long wanted = Math.Max(smallest, length + (length / 4));
        MemoryBuffer1D<T, Stride1D.Dense> buffer = device.Accelerator.Allocate1D<T>(Math.Min(room, wanted));
        heldBytes += buffer.LengthInBytes;
        peakBytes = Math.Max(peakBytes, heldBytes);
        return buffer;
    }

    private void Wait()
    {
        Stream.Synchronize();
        syncs++;
        foreach ((Memory<byte> copy, Memory<double> target) in incoming)
        {
            MemoryMarshal.Cast<byte, double>(copy.Span).CopyTo(target.Span);
        }

        DisposeRetired();
        staged = 0;
        incoming.Clear();
        outgrown.Clear();
        retired.Clear();
    }

    private void DisposeRetired()
    {
        foreach (MemoryBuffer buffer in retired)
        {
            heldBytes -= buffer.LengthInBytes;
            buffer.Dispose();
        }
    }

    private DeviceException Failed(AcceleratorException failure) =>
        new($"{device.Name} failed, or ran out of memory: {failure.Message}", failure);
}
