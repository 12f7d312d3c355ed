using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;
using Qtt.Loaders;

namespace Qtt.Tests.Devices;

public class SamplingConformanceTests
{
    public static TheoryData<string> All => TestDevices.All;

    [Theory]
    [MemberData(nameof(All))]
    public void ASkeletonRebuildsTheMatrixFromItsPivotRows(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        foreach ((int rows, int columns, int rank) in new[] { (1, 1, 1), (1, 5, 1), (6, 1, 1), (9, 17, 4), (21, 10, 10), (7, 7, 0) })
        {
            Matrix<double> input = rank == 0 ? Matrix<double>.Build.Dense(rows, columns) : Matrices.WithSpectrum(rows, columns, Enumerable.Range(0, rank).Select(k => Math.Pow(0.2, k)), 1);
            GuardedMatrix a = new(workspace, input), basis = GuardedMatrix.Undefined(workspace, Math.Min(rows, columns), rows), pivots = GuardedMatrix.Undefined(workspace, 1, Math.Min(rows, columns));
            Outcome outcome = workspace.Await(workspace.Skeleton(a.View, basis.View, pivots.View, new Cut(0, 1e-13)));
            Assert.Equal(Math.Max(1, rank), outcome.Rank);
            Assert.Equal(input.Enumerate().Max(Math.Abs), outcome.Norm);
            Matrix<double> chosen = Matrix<double>.Build.DenseOfRowVectors(pivots.Read().Row(0).Take(outcome.Rank).Select(row => input.Row((int)row)));
            Matrices.AssertClose(input, basis.Read().SubMatrix(0, outcome.Rank, 0, rows).Transpose() * chosen, 1e-13);
            a.Read();
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void InterpolationIsExactForPolynomialsGloballyAndLocally(string device)
    {
        static double Polynomial(int row, double x) => Math.Cos((30 - row) * Math.Acos(Math.Clamp(x, -1, 1)));

        using Workspace workspace = TestDevices.Open(device);
        foreach ((bool local, double scale) in new[] { (false, 0.5), (true, 0.5), (false, 1), (true, 1) })
        {
            WindowNodes from = new(30, local), onto = new(scale == 1 ? 30 : 26, local: false);
            double[] centres = [scale - 1, 1 - scale];
            GuardedMatrix source = new(workspace, Matrix<double>.Build.Dense(5, from.Nodes.Length, (row, node) => Polynomial(row, from.Nodes[node])));
            GuardedMatrix target = GuardedMatrix.Undefined(workspace, 10, onto.Nodes.Length);
            from.Interpolate(workspace, source.View, target.View, onto, centres, scale, 2);
            Matrices.AssertClose(Matrix<double>.Build.Dense(10, onto.Nodes.Length, (row, node) => 2 * Polynomial(row % 5, centres[row / 5] + (scale * onto.Nodes[node]))), target.Read(), 2e-12);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AStreamOfPointsGivesTheTrainsEntries(string device)
    {
        Grid grid = new([new Axis(0, 1, 3, 3), new Axis(0, 1, 4)], SiteOrder.Interleaved);
        TensorTrain train = 1e100 * Dense.RandomTrain([.. grid.ModeSizes], 5, 1).WithGrid(grid);
        Assert.True(Dense.RelativeError(Dense.Entries(train), train.Evaluate(Dense.Points(grid), TestDevices.Get(device))) < 1e-14);
    }
}
