using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;
using Qtt.Methods;

namespace Qtt.Tests.Devices;

public class SamplingConformanceTests
{
    public static TheoryData<string> All => TestDevices.All;

    [Theory]
    [MemberData(nameof(All))]
    public void ASkeletonRebuildsTheMatrixFromItsPivotRows(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        CheckSkeleton(workspace, rows: 1, columns: 1, rank: 1);
        CheckSkeleton(workspace, rows: 1, columns: 5, rank: 1);
        CheckSkeleton(workspace, rows: 6, columns: 1, rank: 1);
        CheckSkeleton(workspace, rows: 9, columns: 17, rank: 4);
        CheckSkeleton(workspace, rows: 21, columns: 10, rank: 10);
        CheckSkeleton(workspace, rows: 7, columns: 7, rank: 0);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void InterpolationIsExactForPolynomialsGloballyAndLocally(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        CheckInterpolation(workspace, local: false, scale: 0.5);
        CheckInterpolation(workspace, local: true, scale: 0.5);
        CheckInterpolation(workspace, local: false, scale: 1);
        CheckInterpolation(workspace, local: true, scale: 1);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AStreamOfPointsGivesTheTrainsEntries(string device)
    {
        Grid grid = new([new Axis(0, 1, 3, 3), new Axis(0, 1, 4)], SiteOrder.Interleaved);
        TensorTrain train = 1e100 * Dense.RandomTrain([.. grid.ModeSizes], 5, 1).WithGrid(grid);
        IEnumerable<double> streamed = train.Evaluate(Dense.Points(grid), TestDevices.Get(device));
        Assert.True(Dense.RelativeError(Dense.Entries(train), streamed) < 1e-14);
    }

    private static void CheckSkeleton(Workspace workspace, int rows, int columns, int rank)
    {
        Matrix<double> input =
            rank == 0
                ? Matrix<double>.Build.Dense(rows, columns)
                : Matrices.WithSpectrum(rows, columns, Matrices.Powers(0.2, rank), 1);
        int most = Math.Min(rows, columns);
        GuardedMatrix source = new(workspace, input);
        GuardedMatrix basis = GuardedMatrix.Undefined(workspace, most, rows);
        GuardedMatrix pivots = GuardedMatrix.Undefined(workspace, 1, most);
        Outcome outcome = workspace.Await(workspace.Skeleton(source.View, basis.View, pivots.View, new Cut(0, 1e-13)));
        Assert.Equal(Math.Max(1, rank), outcome.Rank);
        Assert.Equal(input.Enumerate().Max(Math.Abs), outcome.Norm);

        IEnumerable<double> pivotRows = pivots.Read().Row(0).Take(outcome.Rank);
        Matrix<double> chosen = Matrix<double>.Build.DenseOfRowVectors(pivotRows.Select(row => input.Row((int)row)));
        Matrices.AssertClose(input, basis.ReadLeadingRows(outcome.Rank).Transpose() * chosen, 1e-13);

        // The input may be overwritten, but not its sentinels.
        source.Read();
    }

    private static void CheckInterpolation(Workspace workspace, bool local, double scale)
    {
        static double Polynomial(int row, double x) => Math.Cos((30 - row) * Math.Acos(Math.Clamp(x, -1, 1)));

        WindowNodes from = new(30, local);
        WindowNodes onto = new(scale == 1 ? 30 : 26, local: false);
        double[] centres = [scale - 1, 1 - scale];
        double Given(int row, int node) => Polynomial(row, from.Nodes[node]);
        double Expected(int row, int node) => 2 * Polynomial(row % 5, centres[row / 5] + (scale * onto.Nodes[node]));

        GuardedMatrix source = new(workspace, Matrices.Of(5, from.Nodes.Length, Given));
        GuardedMatrix target = GuardedMatrix.Undefined(workspace, 10, onto.Nodes.Length);
        from.Interpolate(workspace, source.View, target.View, onto, centres, scale, 2);
        Matrices.AssertClose(Matrices.Of(10, onto.Nodes.Length, Expected), target.Read(), 2e-12);
    }
}
