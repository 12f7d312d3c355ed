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
            Matrices.AssertClose(Shift(Plane, axis, offset, boundary), Of(TrainOperator.Shift(Plane, offset, axis, boundary)), 0);
        }

        Matrices.AssertClose(Laplacian(Plane, boundary), Of(TrainOperator.Laplacian(Plane, boundary)), 1e-11);
    }

    [Fact]
    public void SumsProductsAndApplicationMatchDenseOnes()
    {
        TensorTrain v = Dense.RandomTrain([.. Plane.ModeSizes], 3, 1).WithGrid(Plane);
        TrainOperator a = (2 * TrainOperator.Shift(Plane) * TrainOperator.Diagonal(v)) - TrainOperator.Identity(Plane);
        Matrix<double> dense = (2 * Shift(Plane, 0, 1, Boundary.Zero) * Matrix<double>.Build.DenseOfDiagonalArray(Dense.Entries(v))) - Matrix<double>.Build.DenseIdentity(72);
        Matrices.AssertClose(dense, Of(a.Round()), 1e-11);
        Matrices.AssertClose(dense.Transpose(), Of(TrainOperator.FromCores(Enumerable.Range(0, 5).Select(a.Transpose().GetCore), Plane)), 1e-13);
        Dense.AssertClose(dense * Vector<double>.Build.Dense(Dense.Entries(v)), a * v);
        Dense.AssertClose(dense * Vector<double>.Build.Dense(Dense.Entries(v)), a.Apply(v).Train, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void HeatFlowAndASpectralFilterMatchDenseMatrices(string device)
    {
        Grid line = Grid.Uniform(0, 1, 6);
        TensorTrain start = ExactTrains.Step(line, 0.3), potential = 300 * ExactTrains.Polynomial(line, [0, 0, 1]);
        BuildOptions options = new() { Device = TestDevices.Get(device), Tolerance = 1e-10 };
        TrainOperator energy = TrainOperator.Diagonal(potential) - TrainOperator.Laplacian(line);
        Matrix<double> dense = Matrix<double>.Build.DenseOfDiagonalArray(Dense.Entries(potential)) - Laplacian(line, Boundary.Zero);
        foreach (Func<double, double> function in new Func<double, double>[] { value => Math.Exp(-0.002 * value), value => Math.Exp(-Math.Pow((value - 5000) / 2000, 2)) })
        {
            Evd<double> evd = dense.Evd(Symmetricity.Symmetric);
            Matrix<double> expected = evd.EigenVectors * Matrix<double>.Build.DenseOfDiagonalArray([.. evd.EigenValues.Select(value => function(value.Real))]) * evd.EigenVectors.Transpose();
            OperatorResult<TensorTrain> applied = energy.ApplyFunction(function, start, options);
            Assert.True(applied.Converged);
            Dense.AssertClose(expected * Vector<double>.Build.Dense(Dense.Entries(start)), applied.Value, Math.Min(1e-9, applied.RelativeErrorBound + 1e-12));
            if (device == "cpu")
            {
                Matrices.AssertClose(expected, Of(energy.Function(function, options with { Method = BuildMethod.Direct }).Value), 1e-9 * expected.FrobeniusNorm());
            }
        }
    }

    [Fact]
    public void AnAsymmetricOperatorOrAWrongRangeIsRefused()
    {
        Grid line = Grid.Uniform(0, 1, 5);
        TensorTrain start = ExactTrains.Step(line, 0.3);
        TrainOperator square = TrainOperator.Laplacian(line) * TrainOperator.Laplacian(line);
        string Refusal(TrainOperator matrix, BuildOptions options) => Assert.Throws<QttInputException>(() => matrix.ApplyFunction(x => Math.Exp(-x / 1e6), start, options)).Message;
        Assert.Contains("not symmetric", Refusal(TrainOperator.Shift(line), null));
        Assert.Contains("give its range", Refusal(square, null));
        Assert.Contains("does not enclose the spectrum", Refusal(square, new BuildOptions { Range = (0, 1.5e7) }));
        Assert.True(square.ApplyFunction(x => Math.Exp(-x / 1e6), start, new BuildOptions { Range = (0, 1.7e7), Tolerance = 1e-9 }).Converged);
    }

    private static Matrix<double> Of(TrainOperator matrix) => Matrix<double>.Build.DenseOfArray(matrix.ToDense());

    private static Matrix<double> Shift(Grid grid, int axis, int offset, Boundary boundary)
    {
        int[][] indices = [.. Dense.Points(grid).Select(point => point.Select((x, at) => (int)grid.Axes[at].NearestIndex(x)).ToArray())];
        int count = (int)grid.Axes[axis].Count;
        int Moved(int index, int at) => at != axis ? index : boundary == Boundary.Periodic ? (((index + offset) % count) + count) % count : index + offset;
        return Matrix<double>.Build.Dense(indices.Length, indices.Length, (row, column) => indices[row].Select(Moved).SequenceEqual(indices[column]) ? 1 : 0);
    }

    private static Matrix<double> Laplacian(Grid grid, Boundary boundary) => grid.Axes
        .Select((axis, at) => (Shift(grid, at, 1, boundary) + Shift(grid, at, -1, boundary) - (2 * Shift(grid, at, 0, boundary))) / (axis.Spacing * axis.Spacing)).Aggregate((a, b) => a + b);
}
