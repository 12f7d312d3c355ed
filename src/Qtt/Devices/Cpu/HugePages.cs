using System.Runtime.InteropServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// Native memory. A large block asks Linux for huge pages, since touching small ones can cost more than the work.
/// </summary>
internal static unsafe partial class HugePages
{
    private const int CacheLine = 64;
    private const int Page = 2 << 20;
    private const int AdviseHuge = 14;

    /// <summary>The block is freed by <see cref="NativeMemory.AlignedFree"/>.</summary>
    public static void* Allocate(nuint bytes)
    {
        bool isLarge = bytes >= 2 * Page && OperatingSystem.IsLinux();
        void* memory = NativeMemory.AlignedAlloc(bytes, (nuint)(isLarge ? Page : CacheLine));
        if (isLarge)
        {
            // It is only advice, so a refusal changes nothing.
            _ = Advise(memory, bytes, AdviseHuge);
        }

        return memory;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, nuint bytes, int advice);
}
