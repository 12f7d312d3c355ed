using System.Numerics;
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
