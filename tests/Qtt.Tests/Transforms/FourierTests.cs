using System.Numerics;
using Qtt.Transforms;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.Transforms;

public class FourierTests
{
    private static readonly Axis[] Axes = [new(-0.7, 1.3, 4), new(1, 2.5, 2, 3), new(-2, 1, 1, 5)];
    private static readonly int[][] Subsets =
    [
        [0, 1, 2],
        [1],
        [2, 0],
        [0],
        [0, 1],
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 20)];

    [Theory(Explicit = true)]
    [MemberData(nameof(Seeds))]
    public void AnyLayoutAndSubsetGivesTheDenseSumAndComesBack(int seed)
    {
        Grid grid = Layouts.Shuffled(Axes, seed);
        ComplexTrain train = RandomTrain(grid, 3, seed);
        int[] axes = Subsets[seed % Subsets.Length];
        foreach (FourierConvention convention in Enum.GetValues<FourierConvention>())
        {
            TransformOptions options = new() { Axes = axes, Convention = convention };
            ComplexTrain spectrum = TrainTransforms.Fourier(train, options).Train;
            AssertClose(Values(spectrum.Grid, DenseSum(train, axes, convention)), spectrum, 1e-12);

            ComplexTrain back = TrainTransforms.InverseFourier(spectrum, grid, options).Train;
            Assert.Equal(grid.Axes.ToArray(), back.Grid.Axes.ToArray());
            AssertClose(Values(back.Grid, x => train.Evaluate(x)), back, 1e-12);
        }
    }

    [Theory]
    [InlineData(40, 2)]
    [InlineData(100, 2)]
    [InlineData(25, 3)]
    [InlineData(12, 10)]
    public void AShiftedGaussianHasItsClosedForm(int digits, int @base)
    {
        Grid grid = Grid.Uniform(-8, 8, digits, @base: @base);
        TensorTrain bump = TrainBuilder.Build("exp(-pi*(x-0.3)^2)", grid, new() { Tolerance = 1e-14 }).Train;
        ComplexResult spectrum = TrainTransforms.Fourier(bump);
        Assert.InRange(spectrum.RelativeError, 0, 2e-13);
        foreach (double k in new[] { 0, 0.0625, -0.5, 1.25, -3, 1000 })
        {
            Complex exact = Complex.FromPolarCoordinates(Math.Exp(-Math.PI * k * k), -Math.Tau * k * 0.3);
            AssertNear(exact, spectrum.Train.Evaluate(k), 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(TestDevices.Fast), MemberType = typeof(TestDevices))]
    public void TheStatedErrorCoversATruncation(string device)
    {
        ComplexTrain train = RandomTrain(Grid.Uniform(0, 1, 9), 4, 2);
        TransformOptions options = new()
        {
            Rounding = new() { MaxRank = 6, Device = TestDevices.Get(device) },
        };
        ComplexResult spectrum = TrainTransforms.Fourier(train, options);
        Complex[] exact = Values(spectrum.Train.Grid, DenseSum(train, [0], FourierConvention.Continuous));
        Assert.True(spectrum.ReachedMaxRank);
        Assert.InRange(spectrum.RelativeError / RelativeError(exact, Entries(spectrum.Train)), 0.95, 4);
    }

    [Theory]
    [InlineData("serial", 1)]
    [InlineData("1r,2r,3", 2)]
    [InlineData("1r,2,3", 2)]
    [InlineData("3,1+2", 2)]
    public void VariablesThatDoNotOverlapShareASweep(string order, int passes)
    {
        Grid grid = new Grid(Axes).Arranged(order);
        int[] axes = [2, 0, 1];
        AxisTransform[] transforms = Array.ConvertAll(axes, axis => AxisTransform.Forward(grid, axis, default));
        Assert.Equal(passes, FourierPass.Of(grid, transforms).Count);

        ComplexTrain train = RandomTrain(grid, 3, passes);
        ComplexTrain spectrum = TrainTransforms.Fourier(train, new() { Axes = axes }).Train;
        AssertClose(Values(spectrum.Grid, DenseSum(train, axes, default)), spectrum, 1e-12);
    }

    /// <summary>The spectrum's peak, 50^300, is far beyond a double, so it is divided by that.</summary>
    [Fact]
    public void AConstantOfManyVariablesHasOnePeak()
    {
        const int Variables = 300;
        Grid grid = Grid.Uniform(-20, 30, 3, Variables);
        AnyTrain spectrum = TensorTrain.Constant(1, grid).Any.Fourier(new(), default).Unmeasured.Value;
        WideNumber volume = WideNumber.Product(Enumerable.Repeat(50, Variables));
        double[][] points = [new double[Variables], [.. new double[Variables - 1], 0.02]];
        Expect.Near(
            [1, 0, 0, 0],
            spectrum.Evaluate(points, null, default).Select(x => x.Over(volume).ToDouble()),
            1e-11
        );
    }

    [Fact]
    public void AFormulasSpectrumComesBackOnAChosenDomainWithItsError()
    {
        // The frequencies are 1/8 and 1/16 apart, and those of the second variable are not centred.
        Grid frequencies = new([new Axis(-4, 4, 6), new Axis(-3, 5, 7)]);
        ComplexTrain spectrum = TrainBuilder
            .BuildComplex("exp(-pi*sum(x^2) - 2*pi*i*(10*x1 - x2))", frequencies, new() { Tolerance = 1e-6 })
            .Train;
        ComplexTrain bump = TrainTransforms.UndoFourier(spectrum, new() { Domains = [(5.9, 13.9), (-8, 8)] }).Train;
        Assert.Equal([new Axis(5.9, 13.9, 6), new Axis(-8, 8, 7)], bump.Grid.Axes.ToArray());
        Assert.Null(bump.Warning);

        Complex[] exact = Values(bump.Grid, x => Math.Exp(-Math.PI * (Math.Pow(x[0] - 10, 2) + Math.Pow(x[1] + 1, 2))));
        Assert.InRange(bump.Error.RelativeRms / RelativeError(exact, Entries(bump)), 0.99, 1.1);
        Assert.InRange(bump.Error.RelativeRms, 0, 1e-6);
    }

    [Theory]
    [InlineData(FourierConvention.Continuous, 0.75)]
    [InlineData(FourierConvention.Dft, 0)]
    public void ADomainShowsAnotherPeriodOrOnlyNamesThePoints(FourierConvention convention, double shift)
    {
        ComplexTrain train = RandomTrain(Grid.Uniform(0, 2, 3, 2), 2, 5);
        ComplexTrain spectrum = TrainTransforms.Fourier(train, new() { Axes = [1], Convention = convention }).Train;
        ComplexTrain back = TrainTransforms.UndoFourier(spectrum, new() { Domains = [(0.75, 2.75)] }).Train;
        Assert.Equal([train.Grid.Axes[0], new Axis(0.75, 2.75, 3)], back.Grid.Axes.ToArray());
        AssertClose(Values(back.Grid, x => train.Evaluate(x[0], (x[1] - 0.75 + shift) % 2)), back, 1e-12);
    }

    [Fact]
    public void ADomainThatCannotBeHadIsRefused()
    {
        ComplexTrain train = RandomTrain(Grid.Uniform(0, 1, 3), 2, 0);
        TransformOptions narrow = new() { Domains = [(-1, 1)] };
        Expect.BadInput("a domain 8 wide, such as -1 to 7", () => TrainTransforms.UndoFourier(train, narrow));
        Expect.BadInput("2 intervals", () => TrainTransforms.UndoFourier(train, new() { Domains = [(0, 8), (0, 8)] }));
        Expect.BadInput("reversed", () => TrainTransforms.UndoFourier(train, new() { Domains = [(8, 0)] }));
        Expect.BadInput("only for an inverse", () => TrainTransforms.Fourier(train, narrow));
        Expect.BadInput("only for an inverse", () => TrainTransforms.ConvolveComplex(train, train, narrow));
        Expect.BadInput("no grid", () => TrainTransforms.InverseFourier(train, train.Grid, narrow));
    }

    [Fact]
    public void BadRequestsNameTheirCause()
    {
        ComplexTrain train = RandomTrain(Grid.Uniform(0, 1, 3), 2, 0);
        Expect.BadInput("only once", () => TrainTransforms.Fourier(train, new() { Axes = [0, 0] }));
        Expect.BadInput("is not the transform of", () => TrainTransforms.InverseFourier(train, Grid.Uniform(0, 1, 3)));
    }

    private static Func<double[], Complex> DenseSum(ComplexTrain train, int[] axes, FourierConvention convention)
    {
        Grid grid = train.Grid;
        (double[] Point, Complex Value)[] entries = [.. Dense.Points(grid).Zip(Entries(train))];
        bool isDft = convention == FourierConvention.Dft;
        double cell = isDft ? 1 : axes.Aggregate(1.0, (volume, axis) => volume * grid.Axes[axis].Spacing);
        double Position(double[] x, int axis) =>
            isDft ? (x[axis] - grid.Axes[axis].Lower) / (grid.Axes[axis].Upper - grid.Axes[axis].Lower) : x[axis];
        Complex Term(double[] x, double[] k) =>
            Complex.FromPolarCoordinates(cell, -Math.Tau * axes.Sum(axis => k[axis] * Position(x, axis)));

        int[] others = [.. Enumerable.Range(0, grid.Dimensions).Except(axes)];
        return k =>
            Sum(
                entries
                    .Where(entry => Array.TrueForAll(others, axis => entry.Point[axis] == k[axis]))
                    .Select(entry => entry.Value * Term(entry.Point, k))
            );
    }
}
