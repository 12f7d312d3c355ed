using Qtt.Polynomials;

namespace Qtt.Tests.Polynomials;

public sealed class CosineTransformTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(256)]
    [InlineData(8)]
    [InlineData(3)]
    [InlineData(6)]
    [InlineData(127)]
    [InlineData(129)]
    public void ItIsTheSumThatDefinesIt(int half)
    {
        Random random = new(half);
        double[] values = [.. Enumerable.Range(0, half + 1).Select(_ => random.NextDouble())];
        double Sum(int k) =>
            Enumerable
                .Range(0, 2 * half)
                .Sum(j => values[Math.Min(j, (2 * half) - j)] * double.CosPi((double)j * k / half));

        Expect.Near(Enumerable.Range(0, half + 1).Select(Sum), CosineTransform.Of(values, scale: 1), 1e-12);
    }

    [Fact]
    public void ALongTransformOfPrimeLengthLosesNoDigits()
    {
        const int Half = 100_003;
        const long Frequency = 77_777;
        double[] wave =
        [
            .. Enumerable.Range(0, Half + 1).Select(j => double.CosPi(j * Frequency % (2 * Half) / (double)Half)),
        ];
        double[] spike = new double[Half + 1];
        spike[Frequency] = 1;

        Expect.Near(spike, CosineTransform.Of(wave, 1.0 / Half), 2e-15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(16)]
    public void GaussNodesGiveBackAPolynomialsCoefficients(int count)
    {
        Random random = new(count);
        double[] coefficients = [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        double At(double x) => coefficients.Select((coefficient, k) => coefficient * Math.Cos(k * Math.Acos(x))).Sum();

        double[] values = Array.ConvertAll(ChebyshevNodes.Gauss(count - 1), At);
        Expect.Near(coefficients, ChebyshevNodes.FromGauss(values), 1e-13);
    }
}
