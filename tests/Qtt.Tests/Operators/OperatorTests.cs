using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Qtt.Tests.Operators;

public class OperatorTests
{
    private static readonly Grid Plane = new([new Axis(0, 1, 3), new Axis(0, 2, 2, 3)], SiteOrder.Interleaved);

    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [InlineData(Boundary.Zero)]
    [InlineData(Boundary.Periodic)]
    public void ShiftsAndTheLaplacianAreTheirMatrices(Boundary boundary)
    {
        foreach ((int axis, int offset) in new[] { (0, 1), (0, -3), (1, 4), (1, -1), (1, 0), (0, 11), (1, -9) })
        {
            TrainOperator shift = TrainOperator.Shift(Plane, offset, axis, boundary);
            Matrices.AssertClose(Shift(Plane, axis, offset, boundary), MatrixOf(shift), 0);
        }

        Matrices.AssertClose(Laplacian(Plane, boundary), MatrixOf(TrainOperator.Laplacian(Plane, boundary)), 1e-11);
    }

    [Fact]
    public void SumsProductsAndApplicationMatchDenseOnes()
    {
        TensorTrain v = Dense.RandomTrain([.. Plane.ModeSizes], 3, 1).WithGrid(Plane);
        TrainOperator a = (2 * TrainOperator.Shift(Plane) * TrainOperator.Diagonal(v)) - TrainOperator.Identity(Plane);
        Matrix<double> shift = Shift(Plane, 0, 1, Boundary.Zero);
        Matrix<double> dense = (2 * shift * Matrices.Diagonal(Dense.Entries(v))) - Matrices.Identity(72);
        Matrices.AssertClose(dense, MatrixOf(a.Round()), 1e-11);

        TrainOperator transposed = TrainOperator.FromCores(Enumerable.Range(0, 5).Select(a.Transpose().GetCore), Plane);
        Matrices.AssertClose(dense.Transpose(), MatrixOf(transposed), 1e-13);

        Dense.AssertClose(dense * VectorOf(v), a * v);
        Dense.AssertClose(dense * VectorOf(v), a.Apply(v).Train, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void HeatFlowAndASpectralFilterMatchDenseMatrices(string device)
    {
        static double HeatFlow(double value) => Math.Exp(-0.002 * value);
        static double Filter(double value) => Math.Exp(-Math.Pow((value - 5000) / 2000, 2));

        BuildOptions options = new() { Device = TestDevices.Get(device), Tolerance = 1e-10 };
        Grid line = Grid.Uniform(0, 1, 6);
        TensorTrain start = ExactTrains.Step(line, 0.3);
        TensorTrain potential = 300 * ExactTrains.Polynomial(line, [0, 0, 1]);
        TrainOperator energy = TrainOperator.Diagonal(potential) - TrainOperator.Laplacian(line);
        Matrix<double> dense = Matrices.Diagonal(Dense.Entries(potential)) - Laplacian(line, Boundary.Zero);

        Func<double, double>[] functions = [HeatFlow, Filter];
        foreach (Func<double, double> function in functions)
        {
            Matrix<double> expected = FunctionOf(dense, function);
            OperatorResult<TensorTrain> applied = energy.ApplyFunction(function, start, options);
            Assert.True(applied.Converged);

            double tolerance = Math.Min(1e-9, applied.RelativeErrorBound + 1e-12);
            Dense.AssertClose(expected * VectorOf(start), applied.Value, tolerance);
            if (device == "cpu")
            {
                TrainOperator whole = energy.Function(function, options with { Method = BuildMethod.Direct }).Value;
                Matrices.AssertClose(expected, MatrixOf(whole), 1e-9 * expected.FrobeniusNorm());
            }
        }
    }

    [Fact]
    public void AnAsymmetricOperatorOrAWrongRangeIsRefused()
    {
        Grid line = Grid.Uniform(0, 1, 5);
        TensorTrain start = ExactTrains.Step(line, 0.3);
        TrainOperator square = TrainOperator.Laplacian(line) * TrainOperator.Laplacian(line);
        OperatorResult<TensorTrain> Decay(TrainOperator matrix, BuildOptions options = null) =>
            matrix.ApplyFunction(x => Math.Exp(-x / 1e6), start, options);

        Expect.BadInput("not symmetric", () => Decay(TrainOperator.Shift(line)));
        Assert.Contains("give a narrower Range", Decay(square).Report.Advice);
        Expect.BadInput("does not enclose the spectrum", () => Decay(square, new() { Range = (0, 1.5e7) }));
        Assert.True(Decay(square, new() { Range = (0, 1.7e7), Tolerance = 1e-9 }).Converged);
    }

    private static Matrix<double> MatrixOf(TrainOperator matrix) => Matrix<double>.Build.DenseOfArray(matrix.ToDense());

    private static Vector<double> VectorOf(TensorTrain train) => Vector<double>.Build.Dense(Dense.Entries(train));

    private static Matrix<double> FunctionOf(Matrix<double> symmetric, Func<double, double> function)
    {
        Evd<double> evd = symmetric.Evd(Symmetricity.Symmetric);
        Matrix<double> values = Matrices.Diagonal(evd.EigenValues.Select(value => function(value.Real)));
        return evd.EigenVectors * values * evd.EigenVectors.Transpose();
    }

    private static Matrix<double> Shift(Grid grid, int axis, int offset, Boundary boundary)
    {
        int count = (int)grid.Axes[axis].Count;
        int[] IndexOf(double[] point) => [.. point.Select((x, at) => (int)grid.Axes[at].NearestIndex(x))];
        int[] Moved(int[] index)
        {
            int[] moved = [.. index];
            moved[axis] += offset;
            if (boundary == Boundary.Periodic)
            {
                moved[axis] = ((moved[axis] % count) + count) % count;
            }

            return moved;
        }

        int[][] indices = [.. Dense.Points(grid).Select(IndexOf)];
        double Entry(int row, int column) => Moved(indices[row]).SequenceEqual(indices[column]) ? 1 : 0;
        return Matrices.Of(indices.Length, indices.Length, Entry);
    }

    private static Matrix<double> Laplacian(Grid grid, Boundary boundary)
    {
        Matrix<double> SecondDifference(Axis axis, int at)
        {
            Matrix<double> By(int offset) => Shift(grid, at, offset, boundary);
            return (By(1) + By(-1) - (2 * By(0))) / (axis.Spacing * axis.Spacing);
        }

        return grid.Axes.Select(SecondDifference).Aggregate((a, b) => a + b);
    }
}
