namespace Qtt.Tests.Foundation;

public class StatisticsTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(1e-300)]
    [InlineData(1e300)]
    public void ALengthNeitherOverflowsNorVanishes(double scale) =>
        Assert.Equal(5 * scale, Statistics.Length([3 * scale, -4 * scale]), 1e-14 * scale);

    [Fact]
    public void AValueThatIsNotFiniteCountsAsZeroInAnRms() =>
        Assert.Equal(2.5, Statistics.Rms([3, double.NaN, -4, double.PositiveInfinity]), 1e-15);

    [Theory]
    [InlineData(0)]
    [InlineData(5000)]
    [InlineData(-5000)]
    public void LogarithmsAddWithoutOverflow(double shift) =>
        Assert.Equal(shift + Math.Log(5), Statistics.LogSum(shift + Math.Log(2), shift + Math.Log(3)), 1e-11);

    [Theory]
    [InlineData(7)]
    [InlineData(double.NegativeInfinity)]
    public void TheLogarithmOfZeroAddsNothing(double other) =>
        Assert.Equal(other, Statistics.LogSum(other, double.NegativeInfinity));
}
