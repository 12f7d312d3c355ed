using System.Numerics;
using MathNet.Numerics.Distributions;

namespace Qtt.Tests.Calculus;

public class BoxIntegralTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void RandomPartsOfRandomLayoutsAreRightToHighOrder()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            Random random = new(seed);
            Grid grid = Layouts.Shuffled([new Axis(-1, 1, 6), new Axis(0, 2, 4, 3)], seed);
            (double, double) Ends(Axis axis)
            {
                double lower = axis.Lower + (axis.Width * random.NextDouble());
                return (lower, Math.Min(axis.Upper, lower + (axis.Width * Math.Pow(random.NextDouble(), 4))));
            }

            (double Lower, double Upper)[] over = [.. grid.Axes.Select(Ends)];
            Complex Inner(double x) =>
                Quadratures.Of(y => Complex.Exp(new(x, y)) + (x * y), over[1].Lower, over[1].Upper);
            Complex exact = Quadratures.Of(Inner, over[0].Lower, over[0].Upper);

            Estimate<Complex> both = TrainBuilder
                .BuildComplex("exp(x1+i*x2)+x1*x2", grid)
                .Train.EstimateIntegralOver(over);
            Assert.InRange((both.Value - exact).Magnitude, 0, 2 * both.Error.ToDouble());
            Assert.InRange(both.Error.ToDouble(), 0, 1e-6 * exact.Magnitude);
            Assert.Null(both.Warning);

            TensorTrain real = TrainBuilder.Build("exp(x1)*cos(x2)+x1*x2", grid).Train;
            Estimate<WideNumber> plain = real.EstimateIntegralOver(over, Quadrature.Sum);
            Assert.Equal(exact.Real, plain.Value.ToDouble(), 3 * plain.Error.ToDouble());
        }
    }

    [Fact]
    public void ThePlainSumTakesEachCellByItsShare()
    {
        TensorTrain steps = TrainBuilder.Build("x", Grid.Uniform(0, 8, 3)).Train;
        Assert.Equal((0.75 * 1) + 2 + 3 + (0.5 * 4), Over(steps, 1.25, 4.5, Quadrature.Sum), 1e-13);
        Assert.Equal(0.25 * 7, Over(steps, 7.5, 7.75, Quadrature.Sum), 1e-13);
        Assert.Equal(0.5 * 6, Over(steps, 6.5, 7, Quadrature.Sum), 1e-13);
    }

    [Theory]
    [InlineData(10, -0.3, 1.1)]
    [InlineData(10, 0.3, 0.3000001)]
    [InlineData(10, -Infinity, 1)]
    [InlineData(10, 2, 8 + 1e-14)]
    [InlineData(200, -0.3, 1.1)]
    public void AProbabilityIsRightWhereverItsEndsFall(int bits, double lower, double upper)
    {
        Estimate<WideNumber> found = NormalOn(bits).EstimateIntegralOver([(lower, upper)]);
        Assert.Equal(1, found.Value.ToDouble() / (Normal.CDF(0, 1, upper) - Normal.CDF(0, 1, lower)), 1e-8);
        Assert.Null(found.Warning);
    }

    [Fact]
    public void AJumpCountsOnlyInsideThePart()
    {
        TensorTrain step = TrainBuilder.Build("step(x-0.3)", Grid.Uniform(-1, 1, 14)).Train;
        Estimate<WideNumber> beside = step.EstimateIntegralOver([(0.3, 0.5)]);
        Assert.Equal(0.2, beside.Value.ToDouble(), 1e-14);
        Assert.Null(beside.Warning);

        Estimate<WideNumber> across = step.EstimateIntegralOver([(-0.9, 0.4)]);
        Assert.Equal(0.1, across.Value.ToDouble(), across.Error.ToDouble());
        Assert.Contains("more bits", across.Warning);
    }

    [Fact]
    public void ATailThatIsMostlyTheTrainsErrorIsWarnedOf()
    {
        Estimate<WideNumber> tail = NormalOn(12).Round(1e-8).Train.EstimateIntegralOver([(7, Infinity)]);
        Assert.Equal(Normal.CDF(0, 1, -7), tail.Value.ToDouble(), tail.Error.ToDouble());
        Assert.Contains("own error", tail.Warning);
    }

    [Fact]
    public void BadRangesAreRefusedAndAnEmptyOneGivesZero()
    {
        TensorTrain normal = NormalOn(8);
        Expect.BadInput("leaves the domain", () => normal.EstimateIntegralOver([(0, 8.001)]));
        Expect.BadInput("the lower one first", () => normal.EstimateIntegralOver([(1, 0)]));
        Expect.BadInput("two numbers", () => normal.EstimateIntegralOver([(double.NaN, 0)]));
        Expect.BadInput("a range for each", () => normal.EstimateIntegralOver([(0, 1), (0, 1)]));
        Assert.Equal(0, Over(normal, 0.1, 0.1, Quadrature.HighOrder));
        Assert.Equal(0, Over(normal, 8, Infinity, Quadrature.Sum));
    }

    private static double Over(TensorTrain train, double lower, double upper, Quadrature rule) =>
        train.EstimateIntegralOver([(lower, upper)], rule).Value.ToDouble();

    private static TensorTrain NormalOn(int bits) =>
        TrainBuilder.Build("exp(-x^2/2)/sqrt(2*pi)", Grid.Uniform(-8, 8, bits)).Train;
}
