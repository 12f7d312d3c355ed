using System.Numerics;
using CsCheck;

namespace Qtt.Tests.Grids;

public class GridTests
{
    [Fact]
    public void IndexAndCoordinateInvertEachOther()
    {
        static bool Inverts(double lower, double width, int radix, int digits, long draw)
        {
            Axis axis = new(lower, lower + width, digits, radix);
            BigInteger index = draw % axis.Count;
            return axis.NearestIndex(axis.Coordinate(index)) == index;
        }

        Gen.Select(Gen.Double[-100, 100], Gen.Double[1, 50], Gen.Int[2, 11], Gen.Int[1, 12], Gen.Long[0, long.MaxValue])
            .Sample(Inverts, seed: "0N0XIzNsQ0O2", iter: 2000);
    }

    [Fact]
    public void CoordinatesAreRoundedOnce()
    {
        Assert.Equal(0.3, new Axis(-1, 1, 2, 10).Coordinate(65));
        Assert.Equal(0.3, new Axis(-1, 1, 30, 10).Coordinate(65 * BigInteger.Pow(10, 28)));
        Assert.Equal(1e300 / 4, new Axis(0, 1e300, 2).Coordinate(1));
    }

    [Fact]
    public void AnAxisMayHaveHundredsOfDigits()
    {
        Axis axis = new(0, 1, 200);
        Assert.Equal(3 * Math.ScaleB(1, -200), axis.Coordinate(3));
        Assert.Equal(3, axis.NearestIndex(3 * Math.ScaleB(1, -200)));
        Assert.Equal(0.1, axis.Coordinate(axis.NearestIndex(0.1)));
        Assert.Equal(axis.Count - 1, axis.NearestIndex(1));
    }

    [Fact]
    public void DigitsFollowTheOrder()
    {
        Axis[] axes = [new(0, 8, 3), new(0, 9, 2, 3)];
        Assert.Equal([1, 1, 0, 2, 1], new Grid(axes).DigitsOf(6, 7));
        Assert.Equal([1, 2, 1, 1, 0], new Grid(axes, SiteOrder.Interleaved).DigitsOf(6, 7));
        Assert.Equal([6, 7], new Grid(axes, SiteOrder.Interleaved).PointOf(1, 2, 1, 1, 0));
    }

    [Fact]
    public void BadGridsAndPointsNameTheirCause()
    {
        Expect.BadInput("reversed", () => Grid.Uniform(1, -1, 4));
        Expect.BadInput("empty", () => Grid.Uniform(1, 1, 4));
        Expect.BadInput("not finite", () => Grid.Uniform(0, double.NaN, 4));
        Expect.BadInput("digits", () => Grid.Uniform(0, 1, 0));
        Expect.BadInput("base", () => Grid.Uniform(0, 1, 4, @base: 1));
        Expect.BadInput("100000", () => Grid.Uniform(0, 1, 50_000, 3));
        Expect.BadInput("outside", () => Grid.Uniform(0, 1, 4).DigitsOf(1.5));
        Expect.BadInput("2 coordinates", () => Grid.Uniform(0, 1, 4, 2).DigitsOf(0.5));
    }
}
