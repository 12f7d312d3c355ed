using ILGPU;
using ILGPU.Runtime;

namespace Qtt.Gpu;

/// <summary>
/// Allocates device memory. It keeps one buffer of the size that work starts with, and frees any other.
/// </summary>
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
