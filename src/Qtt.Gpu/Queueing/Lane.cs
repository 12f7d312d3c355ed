using ILGPU;
using ILGPU.Runtime;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// What a queue needs of the driver. Each part is slow to get and to free, and a free stalls the whole card, so one
/// piece of work leaves its lane to the next.
/// </summary>
internal sealed class Lane(Accelerator accelerator) : IDisposable
{
    public AcceleratorStream Stream { get; } = accelerator.CreateStream();

    public Staging Staging { get; } = new(accelerator);

    public BufferSource<double> Heaps { get; } = new(accelerator, usualBytes: 1 << 22);

    public BufferSource<Instruction> Programs { get; } = new(accelerator, usualBytes: 1 << 18);

    /// <summary>Buffers go before their stream.</summary>
    public void Dispose()
    {
        Heaps.Dispose();
        Programs.Dispose();
        Stream.Dispose();
        Staging.Dispose();
    }
}

/// <summary>Allocates device memory. It keeps one buffer of the size that work starts with, and frees any other.</summary>
internal sealed class BufferSource<T>(Accelerator accelerator, int usualBytes) : IDisposable
    where T : unmanaged
{
    private MemoryBuffer1D<T, Stride1D.Dense>? spare;

    public long UsualLength { get; } = usualBytes / Interop.SizeOf<T>();

    public MemoryBuffer1D<T, Stride1D.Dense> Take(long length)
    {
        MemoryBuffer1D<T, Stride1D.Dense>? kept = length == UsualLength ? Interlocked.Exchange(ref spare, null) : null;
        return kept ?? accelerator.Allocate1D<T>(length);
    }

    public void Return(MemoryBuffer1D<T, Stride1D.Dense>? buffer)
    {
        if (buffer?.Length == UsualLength && spare is null)
        {
            spare = buffer;
            return;
        }

        buffer?.Dispose();
    }

    public void Dispose() => spare?.Dispose();
}
