using Qtt.Calculus;
using Qtt.Searching;

namespace Qtt.Tests.Calculus;

/// <summary>What spares the error of an integral a reading of every point, or a factorization of every core.</summary>
public class ShortcutTests
{
    [Theory]
    [InlineData("step(x-0.3)", 14, 2, 16)]
    [InlineData("floor(37*x)+abs(x)", 9, 3, 16)]
    [InlineData("cos(9000*x^2)", 14, 2, 64)]
    [InlineData("exp(-1e7*(x-0.1)^2)+1e-3*sin(5*x)", 6, 5, 0)]
    public void SampledDifferencesAddUpToTheDenseOnes(string formula, int digits, int @base, int order)
    {
        TensorTrain train = TrainBuilder.Build(formula, Grid.Uniform(-1, 1, digits, @base: @base)).Train;
        double[] values = train.ToDense()[1000..^77];
        Differences sampled = new(Line.Of(train), order, new Stretch(1000, 1000 + values.Length), null);
        double[] weights = Stencil.Difference(order);
        double dense = Enumerable
            .Range(0, values.Length - order)
            .Sum(at => Math.Abs(Summed.Products(weights, values.AsSpan(at))));
        Assert.InRange(sampled.Sum().ToDouble() / dense, 0.6, 1.6);
    }

    [Fact(Explicit = true)]
    public void ALongChainHasItsMomentsAndItsMagnitudes()
    {
        const int Count = 12;
        double[,] covariance = new double[Count, Count];
        for (int entry = 0; entry < covariance.Length; entry++)
        {
            covariance[entry / Count, entry % Count] = Math.Pow(0.7, Math.Abs((entry / Count) - (entry % Count)));
        }

        Gaussian normal = Gaussian.FromCovariance(covariance);
        TensorTrain density = normal.Build(normal.Box(10, deviations: 8), new() { Tolerance = 1e-6 }).Train;
        Moments moments = density.Moments();
        Assert.Equal(0.49, moments.Covariance[4][6], moments.VarianceError[4]);
        Assert.Null(moments.Warning);
        Assert.Equal(density.Sample(seed: 3).Take(1100), density.Any.Draw(1100, false, 3, default).Value);

        Glimpse glimpse = new(density, default);
        Assert.True(glimpse.IsOfOneSign);
        Assert.Equal(density.WideRms().Log, glimpse.Rms.Log, 1e-9);

        TensorTrain odd = density * TrainBuilder.Build("x7", density.Grid).Train;
        Assert.Equal(new MagnitudeSample(odd, default).MeanMagnitude, new Glimpse(odd, default).MeanMagnitude);
        Expect.BadInput("no density", () => odd.Sample());
    }
}
