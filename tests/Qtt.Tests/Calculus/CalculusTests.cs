namespace Qtt.Tests.Calculus;

public class CalculusTests
{
    [Fact]
    public void TheIntegralIsOfSixthOrderAndThePlainSumOfFirst()
    {
        double Error(int bits, Quadrature rule) => Math.Abs(ExactTrains.Exponential(Grid.Uniform(0, 1, bits), 3).Integrate(rule).ToDouble() - ((Math.Exp(3) - 1) / 3));
        Assert.InRange(Error(5, Quadrature.HighOrder) / Error(6, Quadrature.HighOrder), 64, 200);
        Assert.InRange(Error(5, Quadrature.Sum) / Error(6, Quadrature.Sum), 1.9, 2.1);
        Assert.InRange(Error(300, Quadrature.HighOrder), 0, 1e-13);
        Assert.Equal(4, ExactTrains.Polynomial(Grid.Uniform(0, 2, 2), [0, 0, 0, 1]).Integrate().ToDouble(), 1e-13);
    }

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void MarginalsSlicesAndMomentsHaveTheirClosedForms(SiteOrder order)
    {
        TensorTrain train = TrainBuilder.Build("x1*x2^2+x3", new Grid([new Axis(0, 1, 5), new Axis(0, 2, 3, 3), new Axis(0, 1, 4)], order)).Train;
        TensorTrain marginal = train.Marginal([0, 2]), slice = train.Slice(new Dictionary<int, double> { [0] = 0.5, [2] = 0.25 });
        Dense.AssertClose(Dense.Values(marginal.Grid, x => (8 * x[0] / 3) + (2 * x[1])), marginal, 1e-11);
        Dense.AssertClose(Dense.Values(slice.Grid, x => (x[0] * x[0] / 2) + 0.25), slice, 1e-11);
        Moments moments = train.Moments();
        Assert.Equal(7.0 / 3, moments.Mass.ToDouble(), 1e-11);
        Assert.Equal([25.0 / 42, 9.0 / 7, 4.0 / 7], moments.Mean, (a, b) => Math.Abs(a - b) < 1e-11);
        Assert.Equal((11.0 / 14) - (25.0 / 42 * 9 / 7), moments.Covariance[1][0], 1e-11);
        Assert.Equal((17.0 / 42) - (16.0 / 49), moments.Covariance[2][2], 1e-11);
        Assert.Throws<QttInputException>(() => train.Marginal([]));
        Assert.Throws<QttInputException>(() => train.Marginal([3]));
    }

    [Theory]
    [InlineData(8, 1, 1e-6)]
    [InlineData(40, 1, 1e-8)]
    [InlineData(40, 2, 1e-5)]
    public void ADerivativeIsAccurateUpToTheEndsHoweverFineTheGrid(int bits, int order, double tolerance)
    {
        Derivative derivative = TrainBuilder.Build("sin(3*x2)*(1+x1)", Grid.Uniform(-1, 1, bits, 2, SiteOrder.Interleaved)).Train.Derivative(1, order);
        double Exact(double[] x) => (1 + x[0]) * (order == 1 ? 3 * Math.Cos(3 * x[1]) : -9 * Math.Sin(3 * x[1]));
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
        Grid grid = new([new Axis(0, 1, 2), new Axis(0, 1, 1, 3)], SiteOrder.Interleaved);
        TensorTrain train = TrainBuilder.Build("x1+2*x2^2", grid).Train;
        double[] masses = Dense.Values(grid, x => Math.Pow(x[0] + (2 * x[1] * x[1]), squared ? 2 : 1));
        ILookup<(double, double), double[]> drawn = train.Sample(squared).Take(40_000).ToLookup(x => (x[0], x[1]));
        Assert.All(Dense.Points(grid), (x, index) => Assert.Equal(masses[index] / masses.Sum(), drawn[(x[0], x[1])].Count() / 40_000.0, 0.008));
        Assert.Contains("--squared", Assert.Throws<QttInputException>(() => (train - 1).Sample()).Message);
    }

    [Fact]
    public void ACorrelatedGaussianIntegratesToOneAndReturnsItsCovariance()
    {
        double[,] covariance = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(10, 10, (i, j) => Math.Pow(0.5, Math.Abs(i - j))).ToArray();
        Gaussian density = Gaussian.FromCovariance(covariance, Enumerable.Range(0, 10).Select(axis => (double)axis));
        BuildResult result = density.Build(density.Box(12), new BuildOptions { Tolerance = 1e-6 });
        Assert.True(result.Report.Converged);
        Assert.Equal(1, result.Train.Integrate().ToDouble(), 1e-5);
        double[][] points = [.. result.Train.Sample().Take(20_000)];
        for (int i = 0; i < 10; i++)
        {
            Assert.All(Enumerable.Range(0, 10), j => Assert.Equal(covariance[i, j], points.Average(x => (x[i] - i) * (x[j] - j)), 0.04));
        }
    }

    [Fact]
    public void APrecisionMatrixGivesTheSameDensityAndABadMatrixItsReason()
    {
        Gaussian density = Gaussian.FromPrecision(new[,] { { 2, -1.0 }, { -1, 1 } }, [1, -1]);
        Grid box = density.Box(6, 4);
        Assert.Equal(-1 + (4 * Math.Sqrt(2)), box.Axes[1].Upper, 1e-11);
        Dense.AssertClose(Dense.Values(box, x => Math.Exp(-Math.Pow(x[0] - 1, 2) + ((x[0] - 1) * (x[1] + 1)) - (Math.Pow(x[1] + 1, 2) / 2)) / Math.Tau), density.Build(box).Train, 1e-11);
        string Refusal(double[,] matrix) => Assert.Throws<QttInputException>(() => Gaussian.FromCovariance(matrix)).Message;
        Assert.Contains("not symmetric", Refusal(new[,] { { 1, 0.5 }, { 0.4, 1 } }));
        Assert.Contains("indefinite", Refusal(new[,] { { 1, 2.0 }, { 2, 1 } }));
        Assert.Contains("singular", Refusal(new[,] { { 1, 1.0 }, { 1, 1 } }));
        Assert.Contains("square", Refusal(new double[2, 3]));
    }
}
