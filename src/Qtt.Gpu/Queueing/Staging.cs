using System.Runtime.InteropServices;
using ILGPU.Runtime;

namespace Qtt.Gpu;

/// <summary>
/// Page-locked host memory, through which every copy goes. A copy from other memory, even one pinned for the garbage
/// collector, may block until the stream is idle.
/// </summary>
internal sealed unsafe class Staging : IDisposable
{
    public const int Bytes = 1 << 23;

    private const int PageBytes = 4096;

    private readonly byte* memory = (byte*)NativeMemory.AlignedAlloc(Bytes, PageBytes);
    private readonly PageLockScope<byte>? pageLock;

    public Staging(Accelerator accelerator)
    {
        try
        {
            using ScopedAcceleratorBinding binding = accelerator.BindScoped();
            pageLock = accelerator.CreatePageLockFromPinned<byte>((nint)memory, Bytes);
        }
        catch (Exception failure) when (failure is AcceleratorException or NotSupportedException)
        {
            // A system may refuse to lock pages. Copies are then slower, and as right.
        }
    }

    public Span<T> At<T>(int offset, int count)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(new Span<byte>(memory, Bytes)[offset..])[..count];

    public void Dispose()
    {
        pageLock?.Dispose();
        NativeMemory.AlignedFree(memory);
    }
}
