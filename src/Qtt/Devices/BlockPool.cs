using System.Numerics;

namespace Qtt.Devices;

/// <summary>Recycles blocks of doubles by size class, so that a warm recursion asks the device for no memory.</summary>
/// <param name="byteLimit">The most that may be reserved at once.</param>
/// <param name="reserve">Gets a new block and returns its offset.</param>
/// <param name="free">Returns a block to the device, where single blocks can be.</param>
internal sealed class BlockPool(long byteLimit, Func<long, long> reserve, Action<long>? free) : IDisposable
{
    // Four classes for each doubling waste at most a fifth. The smallest block is four cache lines.
    private const int SmallestBlock = 32;

    private readonly Stack<long>?[] idle = new Stack<long>?[4 * 32];
    private readonly Dictionary<long, int> rented = [];
    private long reservedBytes;

    public long PeakBytes { get; private set; }

    public int RentedBlocks => rented.Count;

    public long Rent(int count)
    {
        int sizeClass = ClassOf(count);
        long offset = idle[sizeClass] is { Count: > 0 } blocks ? blocks.Pop() : Reserve(SizeOf(sizeClass));
        rented.Add(offset, sizeClass);
        return offset;
    }

    public void Return(long offset)
    {
        if (!rented.Remove(offset, out int sizeClass))
        {
            throw new InvalidOperationException("The block is not rented.");
        }

        (idle[sizeClass] ??= []).Push(offset);
    }

    public void Dispose()
    {
        foreach (long offset in rented.Keys.ToArray())
        {
            Return(offset);
        }

        FreeIdle();
    }

    private static int ClassOf(int count)
    {
        uint last = (uint)Math.Max(count, SmallestBlock) - 1;
        int shift = BitOperations.Log2(last) - 2;
        return (4 * shift) + (int)(last >> shift) - 4;
    }

    // Whole cache lines, so that blocks cut from one buffer stay aligned.
    private static long SizeOf(int sizeClass) => (5L + (sizeClass % 4)) << (sizeClass / 4);

    private long Reserve(long count)
    {
        long bytes = count * sizeof(double);
        if (reservedBytes + bytes > byteLimit)
        {
            FreeIdle();
        }

        if (reservedBytes + bytes > byteLimit)
        {
            throw new MemoryLimitException();
        }

        long offset = reserve(count);
        reservedBytes += bytes;
        PeakBytes = Math.Max(PeakBytes, reservedBytes);
        return offset;
    }

    private void FreeIdle()
    {
        for (int sizeClass = 0; free is not null && sizeClass < idle.Length; sizeClass++)
        {
            while (idle[sizeClass]?.TryPop(out long offset) == true)
            {
                free(offset);
                reservedBytes -= SizeOf(sizeClass) * sizeof(double);
            }
        }
    }
}
