using Qtt.Polynomials;

namespace Qtt.Tests.Polynomials;

public sealed class CosineTransformTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(256)]
    [InlineData(8)]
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
}
