namespace Qtt.Tests.Foundation;

public class IntervalTests
{
    [Fact]
    public void ArithmeticGivesTheRangeOfItsResults()
    {
        Interval a = new(-2, 3);
        Interval b = new(4, 8);
        Assert.Equal(new Interval(-3, 2), -a);
        Assert.Equal(new Interval(0, 3), a.Abs);
        Assert.Equal(new Interval(2, 11), a + b);
        Assert.Equal(new Interval(-16, 24), a * b);
        Assert.Equal(new Interval(-0.5, 0.75), a / b);
    }

    [Theory]
    [InlineData(-2, 3, 2, 0, 9)]
    [InlineData(-2, 3, 3, -8, 27)]
    [InlineData(-4, -2, -2, 0.0625, 0.25)]
    [InlineData(4, 9, 0.5, 2, 3)]
    public void APowerGivesTheRangeOfItsResults(double low, double high, double power, double least, double most) =>
        Assert.Equal(new Interval(least, most), new Interval(low, high).Power(Interval.Point(power)));

    [Fact]
    public void ADivisorThatReachesZeroLeavesNoBound()
    {
        Interval one = Interval.Point(1);
        Assert.Equal(new Interval(0.25, double.PositiveInfinity), one / new Interval(0, 4));
        Assert.Equal(new Interval(double.NegativeInfinity, double.PositiveInfinity), one / new Interval(-1, 4));
    }

    [Fact]
    public void WhatMayGiveNaNIsMarkedUndefined()
    {
        Interval aroundZero = new(-1, 4);
        Interval unbounded = new(1, double.PositiveInfinity);
        Assert.True((aroundZero / aroundZero).Undefined);
        Assert.True((aroundZero * unbounded).Undefined);
        Assert.True((unbounded + -unbounded).Undefined);
        Assert.Equal(new Interval(0, 2, Undefined: true), aroundZero.Power(Interval.Point(0.5)));
    }

    [Fact]
    public void TheWidestIntervalHasAFiniteMiddleAndRadius()
    {
        Interval widest = new(double.MinValue, double.MaxValue);
        Assert.Equal((0, double.MaxValue), (widest.Middle, widest.Radius));
    }
}
