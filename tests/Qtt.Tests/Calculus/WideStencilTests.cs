using System.Numerics;
using Qtt.Calculus;

namespace Qtt.Tests.Calculus;

public class WideStencilTests
{
    private const string Wave = "sin(3*x+1)";
    private const string Runge = "1/(1+4*x^2)";
    private const string Logarithm = "log(2+x)";

    [Theory]
    [InlineData(Wave, 2, 5, "1", 1e-9)]
    [InlineData(Wave, 2, 5, "2", 1e-8)]
    [InlineData(Wave, 2, 5, "22", 1e-5)]
    [InlineData(Wave, 2, 40, "2", 1e-10)]
    [InlineData(Wave, 2, 20, "1111", 1e-7)]
    [InlineData(Wave, 40, 1, "2", 1e-8)]
    [InlineData(Runge, 2, 7, "1", 1e-8)]
    [InlineData(Runge, 2, 7, "1111", 1e-4)]
    [InlineData(Runge, 2, 24, "11", 1e-8)]
    [InlineData(Runge, 2, 24, "22", 1e-5)]
    [InlineData(Runge, 3, 5, "2", 1e-7)]
    [InlineData(Runge, 4, 8, "21", 1e-6)]
    [InlineData(Runge, 10, 2, "2", 1e-6)]
    [InlineData(Logarithm, 2, 5, "2", 1e-6)]
    [InlineData(Logarithm, 2, 36, "1", 1e-10)]
    [InlineData(Logarithm, 2, 20, "22", 1e-4)]
    [InlineData(Logarithm, 10, 5, "2", 5e-8)]
    public void SmoothFunctionsHaveAccurateDerivativesThatNest(
        string formula,
        int radix,
        int digits,
        string orders,
        double limit
    )
    {
        TensorTrain train = Built(formula, Grid.Uniform(-1, 1, digits, @base: radix));
        int total = 0;
        foreach (int order in orders.Select(digit => digit - '0'))
        {
            train = train.Derivative(0, order).Train;
            total += order;
        }

        Assert.Null(train.Warning);
        Assert.InRange(TruthfulError(train, x => Exact(formula, total, x[0])), 0, limit);
    }

    [Theory]
    [InlineData(SiteOrder.Serial, 6)]
    [InlineData(SiteOrder.Serial, 20)]
    [InlineData(SiteOrder.Interleaved, 7)]
    public void ALaplacianNests(SiteOrder layout, int digits)
    {
        Complex eigenvalue = new(-4, 2);
        double Power(int power, double[] x) =>
            (Complex.Pow(eigenvalue, power) * Complex.Exp(new(x[1], (2 * x[0]) + x[1]))).Imaginary;

        TensorTrain once = Laplacian(Built("sin(2*x1+x2)*exp(x2)", Grid.Uniform(-1, 1, digits, 2, layout)));
        Assert.InRange(TruthfulError(once, x => Power(1, x)), 0, 1e-9);

        TensorTrain twice = Laplacian(once);
        Assert.Null(twice.Warning);
        Assert.InRange(TruthfulError(twice, x => Power(2, x)), 0, 1e-6);
    }

    [Fact]
    public void AFluxIsDifferentiated()
    {
        Grid grid = Grid.Uniform(-1, 1, 16);
        double Exact(double[] x) =>
            (6 * x[0] * Math.Cos((3 * x[0]) + 1)) - (9 * (2 + (x[0] * x[0])) * Math.Sin((3 * x[0]) + 1));

        TensorTrain flux = (Built("2+x^2", grid) * Built(Wave, grid).Derivative().Train).Round().Train;
        TensorTrain divergence = flux.Derivative().Train;
        Assert.Null(divergence.Warning);
        Assert.InRange(TruthfulError(divergence, Exact), 0, 1e-9);
    }

    [Fact]
    public void AComplexWaveIsResolvedOnACoarseGrid()
    {
        Grid grid = Grid.Uniform(-1, 1, 6);
        ComplexTrain wave = TrainBuilder.BuildComplex("exp(3*i*x)", grid).Train;
        ComplexTrain second = wave.EstimateDerivative(order: 2).Value;
        Assert.Null(second.Warning);
        Assert.All(Dense.Points(grid), x =>
            Assert.InRange((second.Evaluate(x) + (9 * Complex.Exp(new(0, 3 * x[0])))).Magnitude, 0, 1e-8)
        );
    }

    [Theory]
    [InlineData("exp(-9*x1^2)", SiteOrder.Serial, 20)]
    [InlineData("x2", SiteOrder.Serial, 6)]
    [InlineData("exp(-9*x1^2)*(1+x2)", SiteOrder.Serial, 20)]
    [InlineData("x2+1/(2+x1)", SiteOrder.Interleaved, 7)]
    public void ASecondDerivativeThatIsZeroHasATinyError(string formula, SiteOrder layout, int digits)
    {
        Grid grid = Grid.Uniform(-1, 1, digits, 2, layout);
        TensorTrain zero = Built(formula, grid).Derivative(1, 2).Train;
        Assert.InRange(zero.Error.Rms, zero.Rms(), 1e-10);
    }

    [Fact(Explicit = true)]
    public void ATermThatIsOnlyNoiseCastsNoDoubtOnASum()
    {
        Grid grid = Grid.Uniform(-1, 1, 16, 2, SiteOrder.Interleaved);
        Assert.Null(Laplacian(Laplacian(Built("exp(-9*x1^2)+x2^2", grid))).Warning);
    }

    [Theory]
    [InlineData(6, 0.03, true)]
    [InlineData(8, 0.03, true)]
    [InlineData(6, 1e-4, false)]
    [InlineData(12, 1e-4, false)]
    public void AWideStencilDoesNotHideAKink(int digits, double size, bool warns)
    {
        string formula = FormattableString.Invariant($"sin(3*x)+{size}*abs(x-0.3)");
        TensorTrain slope = Built(formula, Grid.Uniform(-1, 1, digits)).Derivative().Train;
        Assert.Equal(warns, slope.Warning is not null);
        TruthfulError(slope, x => (3 * Math.Cos(3 * x[0])) + (size * Math.Sign(x[0] - 0.3)));
    }

    [Theory]
    [InlineData(2, 6)]
    [InlineData(3, 4)]
    public void FoldingKeepsWhatTapsDo(int radix, int digits)
    {
        Grid grid = Grid.Uniform(0, 1, digits, 2, SiteOrder.Interleaved, radix);
        TensorTrain train = ExactTrains.Sine(grid, 7, 1) * ExactTrains.Coordinate(grid, 1);
        Tap[] taps = [.. new DifferenceRule(grid.Axes[0], 2, radix, StencilShape.Smoothing).Taps()];
        TensorTrain plain = Stencil.Apply(train, 0, taps);
        TensorTrain folded = FoldedStencil.Apply(train, 0, taps);
        Expect.Near(plain.ToDense(), folded.ToDense(), 1e-12);
        Assert.True(folded.Ranks.Max() < plain.Ranks.Max());
    }

    private static TensorTrain Built(string formula, Grid grid) => TrainBuilder.Build(formula, grid).Train;

    private static TensorTrain Laplacian(TensorTrain train) =>
        (train.Derivative(0, 2).Train + train.Derivative(1, 2).Train).Round().Train;

    private static double Exact(string formula, int order, double x)
    {
        double factorial = Enumerable.Range(1, order).Aggregate(1, (product, factor) => product * factor);
        return formula switch
        {
            Wave => Math.Pow(3, order) * Math.Sin((3 * x) + 1 + (order * Math.PI / 2)),
            Runge => factorial * (Complex.Pow(new(0, -2), order) / Complex.Pow(new(1, 2 * x), order + 1)).Real,
            _ => -factorial / order / Math.Pow(-2 - x, order),
        };
    }

    /// <summary>The relative RMS error, once the stated errors are found to be near the true ones.</summary>
    private static double TruthfulError(TensorTrain train, Func<double[], double> exact)
    {
        double[][] points = Spread(train.Grid!);
        double[] misses = [.. points.Select(point => Math.Abs(train.Evaluate(point) - exact(point)))];
        double rms = Math.Sqrt(Dense.SumOfSquares(misses) / misses.Length);
        Assert.InRange(train.Error.Rms, rms / 3, 1000 * rms);
        Assert.InRange(train.Error.Max, misses.Max() / 3, 1000 * misses.Max());
        return rms / train.Rms();
    }

    /// <summary>A random grid point in each of 4096 equal cells, so that the ends get their share.</summary>
    private static double[][] Spread(Grid grid)
    {
        const int Count = 4096;
        Random random = new(1);
        int cells = (int)Math.Round(Math.Pow(Count, 1.0 / grid.Dimensions));
        double Coordinate(int index, Axis line, int axis)
        {
            int cell = index / (int)Math.Pow(cells, axis) % cells;
            double place = line.Lower + (line.Width * (cell + random.NextDouble()) / cells);
            return line.Snap(Math.Max(line.Lower, place - (line.Spacing / 2)));
        }

        double[] Point(int index) => [.. grid.Axes.Select((line, axis) => Coordinate(index, line, axis))];

        return [.. Enumerable.Range(0, Count).Select(Point)];
    }
}
