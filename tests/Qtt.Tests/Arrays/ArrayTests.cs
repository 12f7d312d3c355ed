using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.IO;

namespace Qtt.Tests.Arrays;

public class ArrayTests
{
    private static readonly Axis[] Axes = [new(-1, 1, 4), new(0, 2, 2, 3), new(-2, 1, 3)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ValuesByIndexAreThoseAtTheirCoordinates(int seed)
    {
        ComplexTrain train = ComplexDense.RandomTrain(Layouts.Shuffled(Axes, seed), 3, seed);
        Complex At(int i, int j, int k) =>
            train.Evaluate(Axes[0].Coordinate(i), Axes[1].Coordinate(j), Axes[2].Coordinate(k));

        Complex[] part = train.ToArray([new(14, 4, -3), new(7, 1), new(1, 2, 5)]);
        int[] rows = [14, 11, 8, 5];
        Assert.InRange(
            ComplexDense.RelativeError(rows.SelectMany(i => new[] { At(i, 7, 1), At(i, 7, 6) }), part),
            0,
            1e-14
        );
        ComplexDense.AssertNear(At(3, 2, 5), train.ToArray()[(((3 * 9) + 2) * 8) + 5], 1e-13);
        ComplexDense.AssertNear(At(3, 6, 5), train.Flip(1).ToArray()[(((3 * 9) + 2) * 8) + 5], 1e-13);
        Assert.Empty(train.ToArray([new(0, 0), new(0, 9), new(0, 8)]));
        Expect.BadInput("within 0 to 8", () => train.ToArray([new(0, 1), new(5, 5), new(0, 1)]));
    }

    [Fact]
    public void IndicesReachWhereCoordinatesCannot()
    {
        Grid grid = Grid.Uniform(0, 1, 200);
        TensorTrain point = ExactTrains.Point(grid, 0.5);
        Assert.Equal([0, 0, 1, 0], point.ToArray([new IndexRange(BigInteger.Pow(2, 199) - 2, 4)]));
        Assert.Equal(0, point.Error.Max);
        Expect.BadInput("2^200 values", () => point.ToArray());
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void CanonicalCoresAreOrthonormalAndGiveTheTrain(int seed)
    {
        ComplexTrain train = ComplexDense.RandomTrain(Layouts.Shuffled(Axes, seed), 3, seed);
        CanonicalSide side = seed % 2 == 0 ? CanonicalSide.Left : CanonicalSide.Right;
        (IReadOnlyList<Complex[,,]> cores, WideNumber norm) = train.Canonical(side);
        foreach (Complex[,,] core in cores)
        {
            int rows = side == CanonicalSide.Left ? core.Length / core.GetLength(2) : core.GetLength(0);
            Matrix<Complex> matrix = Matrix<Complex>.Build.DenseOfRowMajor(
                rows,
                core.Length / rows,
                core.Cast<Complex>()
            );
            matrix = side == CanonicalSide.Left ? matrix : matrix.Transpose();
            Matrix<Complex> overlaps = matrix.ConjugateTransposeThisAndMultiply(matrix);
            Assert.InRange(
                (overlaps - Matrix<Complex>.Build.DenseIdentity(overlaps.RowCount)).FrobeniusNorm(),
                0,
                1e-13
            );
        }

        Complex[] values = ComplexDense.Entries(train);
        ComplexDense.AssertClose(values, norm.ToDouble() * ComplexTrain.FromCores(cores, train.Grid));

        int before = train.ModeSizes[0] * train.ModeSizes[1];
        double[] found = [.. train.SchmidtValues()[1].Select(value => value.ToDouble() / norm.ToDouble())];
        Matrix<Complex> unfolding = Matrix<Complex>.Build.DenseOfRowMajor(before, values.Length / before, values);
        Expect.Near(unfolding.Svd(false).S.Take(3).Select(value => value.Real / norm.ToDouble()), found, 1e-13);
    }

    [Fact]
    public void ANormBeyondADoubleStaysApartFromTheCores()
    {
        TensorTrain ones = TensorTrain.Constant(-1, Grid.Uniform(0, 1, 3000));
        Assert.Equal(1500 * Math.Log(2), ones.Canonical(CanonicalSide.Left).Norm.Log, 1e-9);
        Assert.Equal(1500 * Math.Log(2), ones.SchmidtValues()[1234].Single().Log, 1e-9);
        Expect.BadInput("zero train", () => (0 * ones).Canonical(CanonicalSide.Right));
    }

    [Theory]
    [InlineData(Padding.Edge)]
    [InlineData(Padding.Zero)]
    public void PaddingKeepsTheSpacing(Padding padding)
    {
        double[] values = [.. Enumerable.Range(0, 70 * 3).Select(index => Math.Sin(index))];
        ReadOptions layout = new() { Domains = [(0, 70), (1, 4)], Pad = padding };
        TensorTrain train = DenseValues.Compress(values, [70, 3], layout).Train;

        Assert.Equal([new Axis(0, 128, 7), new Axis(1, 5, 2)], train.Grid.Axes);
        Expect.Near(values, train.ToArray([new(0, 70), new(0, 3)]), 1e-12);
        Assert.Equal(padding == Padding.Edge ? values[^1] : 0, train.Evaluate(100, 4), 1e-12);
        Expect.BadInput("Pad = Padding.Edge", () => DenseValues.Compress(values, [70, 3]));
        Expect.BadInput("shape (70, 4)", () => DenseValues.Compress(values, [70, 4], layout));
    }

    [Fact]
    public void AnArrayIsNotReshapedToSuitItsDomains()
    {
        double[] values = [.. Enumerable.Range(0, 64).Select(index => (double)index)];
        Grid GridOf(int[] shape, params (double, double)[] domains) =>
            DenseValues.Compress(values, shape, new() { Domains = domains }).Train.Grid;

        Assert.Equal([new Axis(0, 64, 6)], GridOf([64, 1], (0, 64), (0, 1)).Axes);
        Assert.Equal([new Axis(0, 1, 2), new Axis(4, 5, 4)], GridOf([4, 1, 16], (0, 1), (2, 3), (4, 5)).Axes);
        Expect.BadInput("3 domains for 2", () => GridOf([4, 16], (0, 1), (0, 1), (0, 1)));
    }

    [Fact]
    public void TheErrorOfAnOuterProductIsThatOfItsFactors()
    {
        Grid line = Grid.Uniform(-9, 9, 6);
        Complex[] exact = ComplexDense.Values(line, x => Complex.Exp(new Complex(-x[0] * x[0], x[0])));
        ComplexTrain rough = ComplexTrain.FromDense(exact, line, new() { Tolerance = 1e-3 }).Train;

        ComplexTrain outer = ComplexTrain.OuterProduct([rough, rough], SiteOrder.Interleaved);
        double error = ComplexDense.RelativeError(exact.SelectMany(_ => exact, Complex.Multiply), outer.ToArray());
        Assert.InRange(outer.Error.RelativeRms, error, 1.1 * 2 * rough.Error.RelativeRms);
        Assert.InRange(error, 1e-7, 2e-3);
    }
}
