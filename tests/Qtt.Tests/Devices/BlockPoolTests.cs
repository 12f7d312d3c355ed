using Qtt.Devices;

namespace Qtt.Tests.Devices;

public class BlockPoolTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void BlocksNeverOverlapAndFreedOnesMergeAgain(bool chunksAdjoin)
    {
        long next = 0;
        long Reserve(long count)
        {
            long gap = chunksAdjoin ? 0 : 64;
            next += gap + count;
            return next - count;
        }

        BlockPool pool = new(long.MaxValue, Reserve, chunksAdjoin ? null : _ => { });
        Random random = new(1);
        List<(long Start, int Count)> live = [];
        for (int step = 0; step < 5000; step++)
        {
            int count = 1 + random.Next(1 << random.Next(15));
            long start = pool.Rent(count);
            Assert.Equal(0, start % 8);
            Assert.DoesNotContain(live, other => start < other.Start + other.Count && other.Start < start + count);
            live.Add((start, count));
            while (live.Count > 0 && random.Next(100) < live.Count)
            {
                int index = random.Next(live.Count);
                pool.Return(live[index].Start);
                live.RemoveAt(index);
            }
        }

        foreach ((long start, _) in live)
        {
            pool.Return(start);
        }

        long reserved = next;
        pool.Rent(chunksAdjoin ? (int)reserved : 1 << 15);
        Assert.Equal(reserved, next);
        Assert.InRange(pool.PeakBytes, 1, 4 << 20);
    }

    [Fact]
    public void TheLargestBlockHasRoomForAllItsEntries()
    {
        long reserved = 0;
        long Reserve(long count)
        {
            reserved += count;
            return reserved - count;
        }

        BlockPool pool = new(long.MaxValue, Reserve, null);
        pool.Rent(int.MaxValue);
        Assert.Equal(1L << 31, pool.Rent(1));
    }
}
