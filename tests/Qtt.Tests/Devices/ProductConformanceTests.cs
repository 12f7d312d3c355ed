using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Tests.Devices;

public class ProductConformanceTests
{
    public static TheoryData<string> All => TestDevices.All;

    public static TheoryData<string> Native => TestDevices.Native;

    [Theory]
    [MemberData(nameof(All))]
    public void ProductsMatchMathNetInEveryLayout(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Random random = new(1);
        int[] sizes = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 23, 24, 25, 33];
        for (int trial = 0; trial < 120; trial++)
        {
            int[] shape = random.GetItems(sizes, 3);
            Check(workspace, shape[0], shape[1], shape[2], trial);
        }
    }

    [Theory]
    [MemberData(nameof(Native))]
    public void LargeProductsMatchMathNet(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        for (int layout = 0; layout < 16; layout += 3)
        {
            Check(workspace, 301, 170, 97, layout);
            Check(workspace, 61, 333, 290, layout + 1);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void ARepeatMovesEachOperandByItsStep(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        Matrix<double> a = Matrices.Random(15, 7, 1);
        Matrix<double> b = Matrices.Random(7, 33, 2);
        DeviceMatrix left = new GuardedMatrix(workspace, a).View.RowRange(0, 5);
        DeviceMatrix right = new GuardedMatrix(workspace, b, byColumns: true).View.ColumnRange(0, 11);
        GuardedMatrix target = GuardedMatrix.Undefined(workspace, 15, 11);
        workspace.Multiply(left, right, target.View.RowRange(0, 5), 1, 0, new Repeat(3, 35, 77, 55));

        Matrix<double> result = target.Read();
        for (int copy = 0; copy < 3; copy++)
        {
            Matrix<double> expected = a.SubMatrix(5 * copy, 5, 0, 7) * b.SubMatrix(0, 7, 11 * copy, 11);
            Matrices.AssertClose(expected, result.SubMatrix(5 * copy, 5, 0, 11), 1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void ChainsOfABatchKeepTheirOrderAndTheirOwnMemory(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        IEnumerable<int> sizes = Enumerable.Range(1, 12);
        Matrix<double>[] inputs = [.. sizes.Select(size => Matrices.Random(size, size, size))];
        GuardedMatrix[] sources = [.. inputs.Select(input => new GuardedMatrix(workspace, input))];
        GuardedMatrix[] cubes = [.. sizes.Select(size => GuardedMatrix.Undefined(workspace, size, size))];
        void Cube(int index)
        {
            DeviceMatrix square = workspace.Product(sources[index].View, sources[index].View);
            workspace.Multiply(square, sources[index].View, cubes[index].View);
            workspace.Release(square);
        }

        workspace.Batch(inputs.Length, double.MaxValue, Cube);
        Assert.All(inputs, (input, index) => Matrices.AssertClose(input.Power(3), cubes[index].Read(), 1e-11));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AnAllocationPastTheLimitIsRefusedAndReleasedMemoryIsReused(string device)
    {
        using Workspace workspace = TestDevices.Get(device).Open(new WorkspaceLimits(1, 1 << 20));
        workspace.Ones(1, 1);
        for (int round = 0; round < 5; round++)
        {
            workspace.Release(workspace.Allocate(300, 300));
            workspace.Batch(0, 0, _ => { });
        }

        Assert.Throws<MemoryLimitException>(() => workspace.Allocate(400, 400));
    }

    /// <summary>The bits of the layout choose the transposes, and whether C is read.</summary>
    private static void Check(Workspace workspace, int rows, int depth, int columns, int layout)
    {
        bool Has(int bit) => (layout & bit) != 0;

        Matrix<double> a = Matrices.Random(rows, depth, layout);
        Matrix<double> b = Matrices.Random(depth, columns, layout + 1);
        Matrix<double> c = Matrices.Random(rows, columns, layout + 2);
        double beta = Has(8) ? -0.5 : 0;
        GuardedMatrix left = new(workspace, a, byColumns: Has(1), gap: 2);
        GuardedMatrix right = new(workspace, b, byColumns: Has(2), gap: 1);
        GuardedMatrix target = new(workspace, beta == 0 ? c * double.NaN : c, byColumns: Has(4), gap: 3);
        workspace.Multiply(left.View, right.View, target.View, 1.5, beta, Repeat.Once);

        double scale = (a.FrobeniusNorm() * b.FrobeniusNorm()) + c.FrobeniusNorm();
        Matrices.AssertClose((1.5 * a * b) + (beta * c), target.Read(), 8 * Precision.Epsilon * scale);
    }
}
