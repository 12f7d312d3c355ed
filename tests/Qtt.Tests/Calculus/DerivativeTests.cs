namespace Qtt.Tests.Calculus;

public class DerivativeTests
{
    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-3)]
    public void ARippleThatALooseBuildDroppedOnACoarseGridIsInTheDerivativesError(double tolerance)
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        TensorTrain train = TrainBuilder.Build("exp(x)+1e-3*sin(300*x)", grid, new() { Tolerance = tolerance }).Train;
        Derivative slope = train.Derivative();
        double miss = (slope.Train - TrainBuilder.Build("exp(x)+0.3*cos(300*x)", grid).Train).Rms();
        Assert.InRange(miss, 0.1, 2 * slope.Train.Error.Rms);
        Assert.NotNull(slope.Warning);
    }

    [Theory]
    [InlineData(2000, 1e-3, 1, 2, 24)]
    [InlineData(2000, 1e-3, 2, 2, 24)]
    [InlineData(2048 * Math.PI, 1e-3, 1, 2, 26)]
    [InlineData(1e6, 1e-6, 1, 10, 10)]
    [InlineData(2000, 1e-3, 1, 3, 15)]
    public void ASmallFastRippleIsResolvedAndTheEstimateHolds(
        double rate,
        double size,
        int order,
        int radix,
        int digits
    )
    {
        Grid grid = Grid.Uniform(0, 1, digits, @base: radix);
        TensorTrain train = ExactTrains.Coordinate(grid) + (size * ExactTrains.Sine(grid, rate));
        double Exact(double x) =>
            order == 1 ? 1 + (size * rate * Math.Cos(rate * x)) : -size * rate * rate * Math.Sin(rate * x);

        Derivative derivative = train.Derivative(0, order);
        Assert.Null(derivative.Warning);
        Assert.InRange(derivative.PointErrorEstimate, 0, 1e-4);
        double largest = order == 1 ? 1 + (size * rate) : size * rate * rate;
        foreach (double x in Enumerable.Range(0, 65).Select(step => grid.Axes[0].Snap(step / 64.0)))
        {
            Assert.Equal(Exact(x), derivative.Train.Evaluate(x), derivative.PointErrorEstimate * largest);
        }
    }

    [Fact]
    public void ANarrowSpikeIsResolved()
    {
        TensorTrain train = TrainBuilder.Build("x+1e-3*exp(-((x-0.6)/1e-4)^2)", Grid.Uniform(-1, 1, 28)).Train;
        Assert.Equal(1 + (20 / Math.E), train.Derivative().Train.Evaluate(0.5999), 1e-3);
    }

    [Fact]
    public void ARippleOnAFewLinesOnlyIsResolved()
    {
        Grid grid = new([new Axis(0, 1, 20), new Axis(0, 1, 12)], SiteOrder.Interleaved);
        TensorTrain strip = ExactTrains.Step(grid, 0.3, 1) - ExactTrains.Step(grid, 0.301, 1);
        TensorTrain train = ExactTrains.Coordinate(grid) + (1e-3 * strip * ExactTrains.Sine(grid, 2000));
        Assert.Equal(3, train.Derivative().Train.Evaluate(0, 0.3005), 1e-5);
    }

    [Fact]
    public void AJumpOrAKinkIsWarnedOfAndAConstantIsNot()
    {
        Grid grid = Grid.Uniform(-1, 1, 24);
        TensorTrain x = ExactTrains.Coordinate(grid);
        TensorTrain step = ExactTrains.Step(grid, 0.3);
        Assert.NotNull((x + (1e-7 * step)).EstimateDerivative(new MeasuredError()).Warning);

        Derivative ofKink = ((x - 0.3) * step).Derivative();
        Assert.NotNull(ofKink.Warning);
        Assert.Equal(1, ofKink.Train.Evaluate(0.5), 1e-6);

        Assert.Null(TensorTrain.Constant(5, grid).Derivative().Warning);
    }

    [Theory]
    [InlineData(2, 5)]
    [InlineData(3, 3)]
    [InlineData(40, 1)]
    public void TapsActAsTheirDenseMatrix(int radix, int digits)
    {
        Grid grid = Grid.Uniform(0, 1, digits, @base: radix);
        TensorTrain train = ExactTrains.Sine(grid, 7, 1);
        double[] values = train.ToDense();
        Tap[] taps = [new(0, 20, 7, 2), new(9, values.Length, -9, -1), new(3, 4, 0, 5)];
        double Row(int row) =>
            taps.Where(tap => row >= tap.Start && row < tap.End).Sum(tap => tap.Weight * values[row + (int)tap.Offset]);

        Expect.Near(Enumerable.Range(0, values.Length).Select(Row), Stencil.Apply(train, 0, taps).ToDense(), 1e-13);
    }
}
