using System.Numerics;
using Qtt.Trains;

namespace Qtt.Tests.Rounding;

/// <summary>Functions of so many variables that their RMS values are out of a double's range.</summary>
public class ScaleTests
{
    // Each variable of exp(−x²) has an RMS value of 0.4 here, so 800 have one of 1e-322.
    private const int Many = 800;

    private static readonly Axis Coarse = new(-4, 4, digits: 5);

    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [InlineData(200, 1e-6, ErrorNorm.Auto)]
    [InlineData(Many, 1e-6, ErrorNorm.Max)]
    [InlineData(Many, 1e-12, ErrorNorm.Auto)]
    [InlineData(3000, 1e-6, ErrorNorm.Auto)]
    public void ABellKeepsItsPeakAndReportsItsLoss(int variables, double tolerance, ErrorNorm norm)
    {
        TensorTrain bell = Product("exp(-x^2)", variables);
        RoundingResult rounded = (bell + bell).Round(new RoundingOptions { Tolerance = tolerance, Norm = norm });
        double allowed = norm == ErrorNorm.Max ? tolerance : 100 * tolerance;
        AssertNear(0, x => 2 * Bell(x), rounded.Train, 2 * allowed);
        Assert.InRange(rounded.RelativeError, 0, Precision.Acceptable(tolerance));
        Assert.InRange(rounded.Train.MaxRank, 1, bell.MaxRank);
    }

    [Theory(Explicit = true)]
    [InlineData(RoundingMethod.Auto, ErrorNorm.Auto)]
    [InlineData(RoundingMethod.Auto, ErrorNorm.Rms)]
    [InlineData(RoundingMethod.Variational, ErrorNorm.Rms)]
    public void ASquareIsRoundedWithoutBeingFormed(RoundingMethod method, ErrorNorm norm)
    {
        TensorTrain bell = Product("exp(-x^2)", 1000);
        RoundingResult square = TrainSum.Empty.Add(1, bell, bell).Round(new() { Method = method, Norm = norm });
        AssertNear(0, x => Bell(x) * Bell(x), square.Train, 1e-9);
        Assert.InRange(square.RelativeError, 0, 1e-11);
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(Fast))]
    public void EveryDeviceRoundsASquareThatOutgrowsItsFactors(string device)
    {
        TensorTrain bell = Product("exp(-x^2)", 1000);
        RoundingOptions options = new() { Device = TestDevices.Get(device), Norm = ErrorNorm.Rms };
        AssertNear(0, x => Bell(x) * Bell(x), TrainSum.Empty.Add(1, bell, bell).Round(options).Train, 1e-9);
    }

    [Fact]
    public void AProductThatShrinksInEveryVariableIsNotRoundOff()
    {
        const int Variables = 100;
        TrainSum product = TrainSum.Empty.Add(
            1,
            Product("exp(-x^2)", Variables),
            Product("exp(-(x-1.5)^2)", Variables)
        );
        double peak = Math.Exp(-1.125 * Variables);
        AssertNear(0.75, x => Bell(x) * Bell(x, centre: 1.5), product.Round().Train, 1e-9 * peak);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(8, false)]
    [InlineData(8, true)]
    public void ASumKeepsBothPeaksHoweverLittleMassOneHas(int sharpness, bool isLazy)
    {
        Axis axis = new(-4, 4, digits: 7);
        TensorTrain wide = Product("exp(-x^2)", Many, axis);
        TensorTrain narrow = Product($"exp(-{sharpness}*(x-0.5)^2)", Many, axis);
        RoundingResult sum = isLazy ? TrainSum.Empty.Add(1, wide).Add(1, narrow).Round() : (wide + narrow).Round();
        double Exact(double[] x) => Bell(x) + Math.Pow(Bell(x, centre: 0.5), sharpness);

        AssertNear(0, Exact, sum.Train, 1e-9);
        AssertNear(0.5, Exact, sum.Train, 1e-9);
        Assert.InRange(sum.RelativeError, 0, 1e-11);
    }

    [Fact]
    public void ADipInAConstantIsKept()
    {
        TensorTrain dip = 1 - Product("exp(-x^2)", 1000);
        AssertNear(0, x => 1 - Bell(x), dip, 1e-10);
        AssertNear(0, x => 1 - Bell(x), dip.Round(1e-8).Train, 1e-6);
    }

    [Theory]
    [InlineData(25, 1e-9, 1e-8)]
    [InlineData(100, 1e-9, 1)]
    public void TwoRidgesThatCrossKeepTheirPoints(int variablesOfEach, double atPoints, double largestLoss)
    {
        TensorTrain sum = Ridges(variablesOfEach);
        RoundingResult rounded = sum.Round();
        AssertNear(0, x => Bell(x[..variablesOfEach]) + Bell(x[variablesOfEach..]), rounded.Train, atPoints);

        double lost = rounded.Train.Distance(sum).Over(sum.Norm()).ToDouble();
        Assert.InRange(rounded.RelativeError, 0.99 * Math.Min(1, lost), largestLoss);
    }

    [Fact]
    public void RidgesBeyondAnyGaugeAreRefused() => Expect.BadInput("overflows", () => Ridges(500).Round());

    [Fact]
    public void AComplexSumKeepsBothPeaks()
    {
        ComplexTrain wave = ComplexProduct("exp(-x^2+i*x)");
        ComplexTrain rounded = (wave + ComplexProduct("exp(-8*(x-0.5)^2-i*x)")).Round().Train;
        Complex Exact(double[] x) =>
            Complex.FromPolarCoordinates(Bell(x), x.Sum())
            + Complex.FromPolarCoordinates(Math.Pow(Bell(x, centre: 0.5), 8), -x.Sum());

        AssertNear(0, x => Exact(x).Real, rounded.Real, 1e-9);
        AssertNear(0.5, x => Exact(x).Imaginary, rounded.Imaginary, 1e-9);
    }

    [Fact]
    public void AConvolutionReportsItsTrueLoss()
    {
        TensorTrain bell = Product("exp(-x^2)", 50, new Axis(-4, 4, digits: 7));
        RoundingResult result = TrainTransforms.Convolve(bell, bell);
        double peak = Math.Pow(Math.PI / 2, 25);
        AssertNear(0, x => peak * Math.Sqrt(Bell(x)), result.Train, 1e-9 * peak);
        Assert.InRange(result.RelativeError, 0, 1e-12);
    }

    [Theory(Explicit = true)]
    [InlineData(30, 40, 6)]
    [InlineData(1000, 10, 4)]
    public void ABellConvolvedWithItselfIsAWiderOne(int variables, int digits, double reach)
    {
        TensorTrain bell = Product("exp(-x^2)", variables, new Axis(-reach, reach, digits));
        double peak = Math.Pow(Math.PI / 2, variables / 2);
        AssertNear(0, x => peak * Math.Sqrt(Bell(x)), TrainTransforms.Convolve(bell, bell).Train, 1e-8 * peak);
    }

    [Fact(Explicit = true)]
    public void ABuiltBellIsRoundedSquaredAndDifferentiated()
    {
        TensorTrain bell = TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-4, 4, 10, 1000)).Train;
        AssertNear(0, x => Bell(x), bell.Round(1e-6).Train, 1e-4);
        AssertNear(0, x => Bell(x) * Bell(x), (bell * bell).Round().Train, 1e-10);

        Derivative slope = bell.Derivative(axis: 0);
        Assert.Null(slope.Warning);
        AssertNear(0, x => -2 * x[0] * Bell(x), slope.Train, 1e-6);
    }

    [Fact(Explicit = true)]
    public void AFormulasUnderflowCastsNoDoubtOnADerivative()
    {
        BuildResult built = TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-4, 4, 8, 3000));
        Derivative slope = built.Train.Derivative(axis: 0);
        Assert.Null(slope.Warning);
        AssertNear(0, x => -2 * x[0] * Bell(x), slope.Train, 1e-4);
    }

    [Theory(Explicit = true)]
    [InlineData("exp(-x^2)")]
    [InlineData("0.1*exp(-x^2)")]
    [InlineData("2.5*exp(-x^2)")]
    public void ALossIsMeasuredWhateverThePeaksScale(string factor)
    {
        TensorTrain bell = Product(factor, Many, new Axis(-4, 4, digits: 7));
        RoundingResult rounded = bell.Round(1e-4);
        double[] origin = new double[Many];
        double atPeak = Math.Abs(rounded.Train.EvaluateWide(origin).Over(bell.EvaluateWide(origin)).ToDouble() - 1);

        MeasuredError error = rounded.MeasureError();
        Assert.InRange(error.RelativeMax, atPeak / 2, 1e-2);
        Assert.InRange(error.RelativeRms, rounded.RelativeError / 30, 1e-4);
    }

    [Fact]
    public void ACorrelatedDensityKeepsItsPeakAndLosesRank()
    {
        const int Variables = 100;
        double[,] covariance = new double[Variables, Variables];
        for (int entry = 0; entry < covariance.Length; entry++)
        {
            (int row, int column) = Math.DivRem(entry, Variables);
            covariance[row, column] = Math.Pow(0.1, Math.Abs(row - column));
        }

        Gaussian normal = Gaussian.FromCovariance(covariance);
        TensorTrain density = normal.Build(normal.Box(digits: 4), new BuildOptions { Tolerance = 1e-6 }).Train;
        RoundingResult rounded = density.Round(1e-3);
        double peak = Math.Pow(2 * Math.PI, -Variables / 2) * Math.Pow(0.99, -(Variables - 1) / 2.0);
        Assert.Equal(1, rounded.Train.Evaluate(new double[Variables]) / peak, 1e-2);
        Assert.InRange(rounded.RelativeError, 0, 1e-3);
        Assert.InRange(rounded.Train.MaxRank, 1, density.MaxRank - 1);
    }

    [Fact]
    public void DigitsAreSwappedBesideAPeakOutOfRange()
    {
        TensorTrain bell = Product("exp(-x^2)", Many);
        Grid grid = bell.Grid;
        IEnumerable<int> order = [1, 0, .. Enumerable.Range(2, grid.SiteCount - 2)];
        (int, int)[] DigitAt(int site) => [(grid.Sites[site].Axis, grid.Sites[site].Digit)];

        RoundingResult moved = bell.Reorder(Grid.FromLayout(grid.Axes, order.Select(DigitAt)));
        AssertNear(0, x => Bell(x), moved.Train, 1e-9);
        Assert.InRange(moved.RelativeError, 0, 1e-11);
    }

    private static double Bell(double[] x, double centre = 0) => Math.Exp(-x.Sum(own => Math.Pow(own - centre, 2)));

    /// <summary>The same factor in each variable, with no build of the whole.</summary>
    private static TensorTrain Product(string factor, int variables, Axis axis = null) =>
        Product([.. Enumerable.Repeat(Line(factor, axis), variables)]);

    private static TensorTrain Product(TensorTrain[] lines) =>
        new(
            BalancedTrain.Of([.. lines.SelectMany(line => line.Cores)]),
            new Grid(lines.Select(line => line.Grid.Axes[0]))
        );

    private static TensorTrain Line(string formula, Axis axis = null) =>
        TrainBuilder.Build(formula, new Grid([axis ?? Coarse]), new BuildOptions { Tolerance = 1e-14 }).Train;

    private static ComplexTrain ComplexProduct(string factor)
    {
        ComplexCores line = TrainBuilder.BuildComplex(factor, new Grid([Coarse])).Train.Any.ComplexCores;
        ComplexCores all = line.Map(cores => [.. Enumerable.Repeat(cores, Many).SelectMany(own => own)]);
        Grid grid = new(Enumerable.Repeat(Coarse, Many));
        return new(new AnyTrain((all with { Exponent = Many * line.Exponent }).Balanced(), grid));
    }

    /// <summary>A bell in the first half of the variables, plus one in the second.</summary>
    private static TensorTrain Ridges(int variablesOfEach)
    {
        TensorTrain[] bells = [.. Enumerable.Repeat(Line("exp(-x^2)"), variablesOfEach)];
        TensorTrain[] ones = [.. Enumerable.Repeat(Line("1"), variablesOfEach)];
        return Product([.. bells, .. ones]) + Product([.. ones, .. bells]);
    }

    /// <summary>At the point whose coordinates are all the centre, and at grid points ever farther from it.</summary>
    private static void AssertNear(double centre, Func<double[], double> exact, TensorTrain train, double allowed)
    {
        Grid grid = train.Grid;
        Random random = new(1);
        double[] point = [.. Enumerable.Repeat(centre, grid.Dimensions)];
        for (int moves = 0; moves < 8; moves++)
        {
            point = grid.PointOf(grid.DigitsOf(point));
            Assert.Equal(exact(point), train.Evaluate(point), allowed);
            point[moves == 0 ? 0 : random.Next(point.Length)] += random.NextDouble();
        }
    }
}
