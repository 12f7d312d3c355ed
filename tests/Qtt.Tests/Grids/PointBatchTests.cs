using Qtt.Grids;

namespace Qtt.Tests.Grids;

public sealed class PointBatchTests
{
    [Theory]
    [InlineData(2, 7)]
    [InlineData(2, 45)]
    [InlineData(2, 52)]
    [InlineData(3, 25)]
    [InlineData(10, 14)]
    [InlineData(65536, 2)]
    public void BatchesReadAndWriteWhatSinglePointsDo(int @base, int digits)
    {
        Grid grid = new([new Axis(-0.3, 1.7, digits, @base), new Axis(0, 1, 9)], SiteOrder.Interleaved);
        const int Count = 1001;
        using PointBatch drawn = grid.Draw(Count, new FastRandom(1));
        using Borrowed<double> coordinates = grid.CoordinatesOf(drawn);
        double[] first = coordinates.Span[..Count].ToArray();
        Assert.Equal(Enumerable.Range(0, Count).Select(point => grid.PointOf(drawn.PointAt(point))[0]), first);
        Assert.Equal(0.7, first.Average(), 0.08);

        using PointBatch moved = grid.Draw(Count + 3, new FastRandom(2));
        grid.Axes[0].WriteDigits(first, moved, grid.SitesOf(0), first: 3);
        Assert.Equal(first, Enumerable.Range(3, Count).Select(point => grid.PointOf(moved.PointAt(point))[0]));
    }
}
