namespace Qtt.Tests.Calculus;

public class CalculusTests
{
    [Fact]
    public void TheIntegralIsOfSixthOrderAndThePlainSumOfFirst()
    {
        static double Error(int bits, Quadrature rule)
        {
            TensorTrain exponential = ExactTrains.Exponential(Grid.Uniform(0, 1, bits), 3);
            double exact = (Math.Exp(3) - 1) / 3;
            return Math.Abs(exponential.Integrate(rule).ToDouble() - exact);
        }

        Assert.InRange(Error(5, Quadrature.HighOrder) / Error(6, Quadrature.HighOrder), 64, 200);
        Assert.InRange(Error(5, Quadrature.Sum) / Error(6, Quadrature.Sum), 1.9, 2.1);
        Assert.InRange(Error(300, Quadrature.HighOrder), 0, 1e-13);

        TensorTrain cube = ExactTrains.Polynomial(Grid.Uniform(0, 2, 2), [0, 0, 0, 1]);
        Assert.Equal(4, cube.Integrate().ToDouble(), 1e-13);
    }

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void MarginalsSlicesAndMomentsHaveTheirClosedForms(SiteOrder order)
    {
        Grid grid = new([new Axis(0, 1, 5), new Axis(0, 2, 3, 3), new Axis(0, 1, 4)], order);
        TensorTrain train = TrainBuilder.Build("x1*x2^2+x3", grid).Train;

        TensorTrain marginal = train.Marginal([0, 2]);
        Dense.AssertClose(Dense.Values(marginal.Grid, x => (8 * x[0] / 3) + (2 * x[1])), marginal, 1e-11);
        Assert.Throws<QttInputException>(() => train.Marginal([]));
        Assert.Throws<QttInputException>(() => train.Marginal([3]));

        TensorTrain slice = train.Slice(new Dictionary<int, double> { [0] = 0.5, [2] = 0.25 });
        Dense.AssertClose(Dense.Values(slice.Grid, x => (x[0] * x[0] / 2) + 0.25), slice, 1e-11);

        Moments moments = train.Moments();
        Assert.Equal(7.0 / 3, moments.Mass.ToDouble(), 1e-11);
        Expect.Near([25.0 / 42, 9.0 / 7, 4.0 / 7], moments.Mean, 1e-11);
        Assert.Equal((11.0 / 14) - (25.0 / 42 * 9 / 7), moments.Covariance[1][0], 1e-11);
        Assert.Equal((17.0 / 42) - (16.0 / 49), moments.Covariance[2][2], 1e-11);
    }

    [Theory]
    [InlineData(8, 1, 1e-6)]
    [InlineData(40, 1, 1e-8)]
    [InlineData(40, 2, 1e-5)]
    public void ADerivativeIsAccurateUpToTheEndsHoweverFineTheGrid(int bits, int order, double tolerance)
    {
        double OfSine(double x) => order == 1 ? 3 * Math.Cos(3 * x) : -9 * Math.Sin(3 * x);
        double Exact(double[] x) => (1 + x[0]) * OfSine(x[1]);

        Grid grid = Grid.Uniform(-1, 1, bits, 2, SiteOrder.Interleaved);
        Derivative derivative = TrainBuilder.Build("sin(3*x2)*(1+x1)", grid).Train.Derivative(1, order);
        Assert.InRange(Dense.SampledError(derivative.Train, Exact), 0, 10 * tolerance);
        Assert.Equal(Exact([0, -1]), derivative.Train.Evaluate(0, -1), 100 * tolerance);
        Assert.InRange(derivative.RelativeErrorEstimate, 0, 10 * tolerance);
    }

    [Theory]
    [InlineData("sin(40*x1)*x1+cos(7*x2*x1)", SiteOrder.Serial)]
    [InlineData("exp(-900*sum((x-0.3)^2))-0.2*x1*x2", SiteOrder.Interleaved)]
    [InlineData("5", SiteOrder.Serial)]
    public void ExtremaAreThoseOfTheDenseValues(string formula, SiteOrder order)
    {
        TensorTrain train = TrainBuilder.Build(formula, Grid.Uniform(-1, 1, 8, 2, order)).Train;
        (Extremum min, Extremum max) = train.Extrema();
        Assert.Equal(train.ToDense().Min(), min.Value, 1e-11);
        Assert.Equal(train.ToDense().Max(), max.Value, 1e-11);
        Assert.Equal(max.Value, train.Evaluate([.. max.At]));
        Assert.InRange(max.Bound, max.Value - 1e-12, max.Value + 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SamplesFollowTheDensityOrItsSquare(bool squared)
    {
        const int Count = 40_000;
        Grid grid = new([new Axis(0, 1, 2), new Axis(0, 1, 1, 3)], SiteOrder.Interleaved);
        TensorTrain train = TrainBuilder.Build("x1+2*x2^2", grid).Train;
        ILookup<(double, double), double[]> drawn = train.Sample(squared).Take(Count).ToLookup(x => (x[0], x[1]));

        double[] masses = Dense.Values(grid, x => Math.Pow(x[0] + (2 * x[1] * x[1]), squared ? 2 : 1));
        foreach ((double[] x, double mass) in Dense.Points(grid).Zip(masses))
        {
            double frequency = drawn[(x[0], x[1])].Count() / (double)Count;
            Assert.Equal(mass / masses.Sum(), frequency, 0.008);
        }

        Expect.BadInput("squared: true", () => (train - 1).Sample());
    }
}
