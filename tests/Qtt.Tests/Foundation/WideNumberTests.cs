using System.Numerics;

namespace Qtt.Tests.Foundation;

public class WideNumberTests
{
    [Theory]
    [InlineData(3, -0.7)]
    [InlineData(-6.1, 1e-100)]
    [InlineData(0, 5)]
    public void ArithmeticWithinRangeIsThatOfDoubles(double a, double b)
    {
        WideNumber wide = new(a);
        Assert.Equal(a * b, wide.Times(b).ToDouble());
        Assert.Equal(a / b, wide.Over(new WideNumber(b)).ToDouble());
        Assert.Equal(Math.Sqrt(Math.Abs(a)), wide.Abs().Sqrt().ToDouble());
        Assert.Equal(Math.Sign(a), wide.Sign);
    }

    [Fact]
    public void AProductPastTheRangeOfADoubleKeepsItsDigits()
    {
        WideNumber power = WideNumber.Product(Enumerable.Repeat(3, 2000));
        Assert.Equal(double.PositiveInfinity, power.ToDouble());
        Assert.Equal(2000 * Math.Log(3), power.Log, 1e-11);

        double leadingBits = (double)(BigInteger.Pow(3, 2000) >> 3100);
        Assert.Equal(1, power.InUnits(3100) / leadingBits, 1e-13);
    }

    [Theory]
    [InlineData(4000, 2000, 1)]
    [InlineData(4001, 2000, 2)]
    [InlineData(-4001, -2001, 2)]
    public void ASquareRootHalvesTheExponent(long exponent, long half, double square) =>
        Assert.Equal(new WideNumber(Math.Sqrt(square), half), new WideNumber(1, exponent).Sqrt());

    [Fact]
    public void ANumberHasOneForm()
    {
        Assert.Equal(new WideNumber(12), new WideNumber(3, 2));
        Assert.Equal(default, new WideNumber(0, 5000));
    }

    [Theory]
    [InlineData(0.75, 2, "3")]
    [InlineData(1, 2000, "1.148130695E+602")]
    [InlineData(-1, -2000, "-8.709809816E-603")]
    public void ItIsWrittenInDecimalAtAnySize(double mantissa, long exponent, string expected) =>
        Assert.Equal(expected, new WideNumber(mantissa, exponent).ToString());
}
