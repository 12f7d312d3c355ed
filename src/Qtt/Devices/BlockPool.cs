using System.Numerics;

namespace Qtt.Devices;

/// <summary>
/// Cuts blocks of doubles from a few large chunks, so that a warm recursion asks the device for no memory. Free
/// neighbours merge, since ranks grow and old sizes do not come back (Masmano and others, "TLSF").
/// </summary>
/// <param name="byteLimit">The most that may be reserved at once.</param>
/// <param name="reserve">Gets a chunk of so many doubles and returns its offset.</param>
/// <param name="unreserve">
/// Gives a chunk back. Without it, each chunk must start where the last one ended, and blocks may span them.
/// </param>
internal sealed class BlockPool(long byteLimit, Func<long, long> reserve, Action<long>? unreserve)
{
    // Blocks are whole cache lines, so all stay aligned.
    private const int Grain = 8;
    private const long SmallestChunk = 1 << 15;
    private const long LargestChunk = 1 << 22;

    // The free blocks of each size class, two classes for each doubling, and a bit for each class that has any.
    private readonly Block?[] free = new Block?[64];
    private readonly Dictionary<long, Block> rented = [];
    private readonly Stack<Block> spare = [];
    private ulong stocked;
    private Block? newest;

    public long PeakBytes { get; private set; }

    public long ReservedBytes { get; private set; }

    public long RentedBytes { get; private set; }

    public long Rent(int count)
    {
        long size = Math.Max(Grain, ((long)count + Grain - 1) & -Grain);
        Block block = FindFree(size) ?? Grow(size);
        Unlist(block);
        if (block.Size > size)
        {
            List(Insert(block.Offset + size, block.Size - size, block));
            block.Size = size;
        }

        RentedBytes += size * sizeof(double);
        rented.Add(block.Offset, block);
        return block.Offset;
    }

    public void Return(long offset)
    {
        if (!rented.Remove(offset, out Block? block))
        {
            throw new InvalidOperationException("The block is not rented.");
        }

        RentedBytes -= block.Size * sizeof(double);
        Merge(block);
    }

    /// <summary>The rented memory in ascending runs, which also cover the gaps of up to so many doubles.</summary>
    public List<(long Start, long End)> RentedRuns(long gap)
    {
        List<(long Start, long End)> runs = [];
        foreach (Block block in rented.Values.OrderBy(block => block.Offset))
        {
            if (runs.Count > 0 && block.Offset - runs[^1].End <= gap)
            {
                runs[^1] = (runs[^1].Start, block.Offset + block.Size);
            }
            else
            {
                runs.Add((block.Offset, block.Offset + block.Size));
            }
        }

        return runs;
    }

    private static int ClassOf(long size)
    {
        int doubling = BitOperations.Log2((ulong)size);
        int half = (int)((size >> (doubling - 1)) & 1);
        return Math.Min(62, (2 * (doubling - 3)) + half);
    }

    private Block? FindFree(long size)
    {
        int sizeClass = ClassOf(size);
        if (free[sizeClass] is { } own && own.Size >= size)
        {
            return own;
        }

        ulong larger = stocked & (ulong.MaxValue << (sizeClass + 1));
        return larger != 0 ? free[BitOperations.TrailingZeroCount(larger)] : null;
    }

    private Block Grow(long size)
    {
        // Chunks that lie idle are too small for this block, and as the ranks grow they will stay so.
        UnreserveIdleChunks();
        long room = ((byteLimit - ReservedBytes) / sizeof(double)) & -Grain;
        if (size > room)
        {
            throw new MemoryLimitException();
        }

        long preferred = Math.Clamp(ReservedBytes / sizeof(double) / 2, SmallestChunk, LargestChunk) & -Grain;

        // Memory that grows in one piece keeps its own room to spare.
        long length = unreserve is null ? size : Math.Clamp(preferred, size, room);
        long offset = reserve(length);
        ReservedBytes += length * sizeof(double);
        PeakBytes = Math.Max(PeakBytes, ReservedBytes);
        newest = Insert(offset, length, unreserve is null ? newest : null);
        return Merge(newest);
    }

    private void UnreserveIdleChunks()
    {
        if (unreserve is null)
        {
            return;
        }

        foreach (Block? first in free)
        {
            for (Block? block = first; block is not null; block = block.Next)
            {
                if (block is { Before: null, After: null })
                {
                    Unlist(block);
                    unreserve(block.Offset);
                    ReservedBytes -= block.Size * sizeof(double);
                }
            }
        }
    }

    private Block Insert(long offset, long size, Block? before)
    {
        Block block = spare.TryPop(out Block? used) ? used : new Block();
        block.Offset = offset;
        block.Size = size;
        block.IsFree = false;
        block.Before = before;
        block.After = before?.After;
        block.After?.Before = block;
        before?.After = block;
        if (before is not null && before == newest)
        {
            newest = block;
        }

        return block;
    }

    /// <summary>Frees a block together with its free neighbours, and returns the whole.</summary>
    private Block Merge(Block block)
    {
        if (block.After is { IsFree: true } after)
        {
            Unlist(after);
            Absorb(block, after);
        }

        if (block.Before is { IsFree: true } before)
        {
            Unlist(before);
            Absorb(before, block);
            block = before;
        }

        List(block);
        return block;
    }

    private void Absorb(Block block, Block after)
    {
        block.Size += after.Size;
        block.After = after.After;
        after.After?.Before = block;
        if (newest == after)
        {
            newest = block;
        }

        spare.Push(after);
    }

    private void List(Block block)
    {
        int sizeClass = ClassOf(block.Size);
        block.IsFree = true;
        block.Previous = null;
        block.Next = free[sizeClass];
        block.Next?.Previous = block;
        free[sizeClass] = block;
        stocked |= 1UL << sizeClass;
    }

    private void Unlist(Block block)
    {
        block.IsFree = false;
        block.Next?.Previous = block.Previous;
        block.Previous?.Next = block.Next;
        if (block.Previous is null)
        {
            int sizeClass = ClassOf(block.Size);
            free[sizeClass] = block.Next;
            if (block.Next is null)
            {
                stocked &= ~(1UL << sizeClass);
            }
        }
    }

    /// <summary>Before and After are its neighbours in memory; Previous and Next those in its free list.</summary>
    private sealed class Block
    {
        public long Offset;
        public long Size;
        public bool IsFree;
        public Block? Before;
        public Block? After;
        public Block? Previous;
        public Block? Next;
    }
}
