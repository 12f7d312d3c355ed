using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Tests.Devices;

/// <summary>Complex matrices on every device, against MathNet's.</summary>
public class ComplexConformanceTests
{
    private static readonly (int Rows, int Columns)[] Shapes =
    [
        (1, 1),
        (1, 6),
        (7, 1),
        (3, 5),
        (8, 8),
        (19, 11),
        (9, 33),
    ];

    public static TheoryData<string> All => TestDevices.All;

    [Theory]
    [MemberData(nameof(All))]
    public void ProductsMatchInEveryLayoutAndATransposeConjugatesNothing(string device)
    {
        using ComplexWorkspace workspace = new(TestDevices.Open(device));
        Random random = new(1);
        int[] sizes = [1, 2, 3, 5, 8, 17, 24];
        for (int trial = 0; trial < 24; trial++)
        {
            int[] shape = random.GetItems(sizes, 3);
            Matrix<Complex> a = Random(shape[0], shape[1], trial);
            Matrix<Complex> b = Random(shape[1], shape[2], trial + 100);
            Matrix<Complex> c = Random(shape[0], shape[2], trial + 200);
            DeviceMatrix left = trial % 2 == 0 ? Upload(workspace, a) : Upload(workspace, a.Transpose()).Transposed;
            DeviceMatrix right = trial % 4 < 2 ? Upload(workspace, b) : Upload(workspace, b.Transpose()).Transposed;
            DeviceMatrix target = Upload(workspace, c);
            double beta = trial % 3 * 0.5;
            workspace.Multiply(left, right, target, -1.5, beta, Repeat.Once);
            AssertClose((-1.5 * a * b) + (beta * c), Download(workspace, target), 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AFactorizationHasAUnitaryBasisAndGivesTheMatrixBack(string device)
    {
        using ComplexWorkspace workspace = new(TestDevices.Open(device));
        foreach ((int rows, int columns) in Shapes)
        {
            Matrix<Complex> full = Random(rows, columns, rows);
            Matrix<Complex> rankOne = Random(rows, 1, 1) * Random(1, columns, 2);
            Matrix<Complex> imaginary = full.Map(entry => new Complex(0, entry.Real));
            foreach (Matrix<Complex> input in new[] { full, rankOne, imaginary, 0 * full, 1e-150 * full, 1e150 * full })
            {
                foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
                {
                    (Matrix<Complex> product, Outcome outcome) = Split(workspace, kind, input, Cut.None);
                    AssertClose(input, product, 1e-13 * input.FrobeniusNorm());
                    Assert.Equal(input.FrobeniusNorm(), outcome.Norm, 1e-13 * input.FrobeniusNorm());
                }
            }
        }
    }

    /// <summary>The singular values are 1, 0.1, 0.01 and so on.</summary>
    [Theory]
    [MemberData(nameof(All))]
    public void ACutKeepsTheFewestValuesAndReportsTheRest(string device)
    {
        using ComplexWorkspace workspace = new(TestDevices.Open(device));
        Complex[] spectrum = [.. Matrices.Powers(0.1, 11).Select(value => new Complex(value, 0))];
        Matrix<Complex> input =
            Random(19, 11, 1).QR().Q * Matrix<Complex>.Build.DenseOfDiagonalArray(spectrum) * Random(11, 11, 2).QR().Q;
        foreach ((Cut cut, int rank) in new[] { (new Cut(3e-4, 0), 4), (new Cut(0, 3e-7), 7), (new Cut(0, 0, 2), 2) })
        {
            (Matrix<Complex> product, Outcome outcome) = Split(workspace, Factorization.Svd, input, cut);
            double lost = (input - product).FrobeniusNorm();
            Assert.Equal(rank, outcome.Rank);
            Assert.Equal(lost, outcome.Discarded, 1e-6 * lost);
            Assert.InRange(lost / Math.Pow(0.1, rank), 1, 1.02);
        }
    }

    /// <summary>Round-off that leaked into the padding would be kept, since the cut drops only zeros.</summary>
    [Theory]
    [InlineData("emulator")]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void PaddingStaysZeroAndTheFactorsAreZeroAfterTheirRank(string device)
    {
        using ComplexWorkspace workspace = new(TestDevices.Open(device));
        Matrix<Complex> input = Random(9, 7, 1).MapIndexed((row, _, entry) => row % 3 == 0 ? entry : 0);
        foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
        {
            Factored factors = workspace.Factor(kind, Upload(workspace, input), new Cut(0, 0, 5), pads: true);
            Assert.Equal(3, workspace.Await(factors.Ticket).Rank);
            Matrix<Complex> basis = Download(workspace, factors.Basis);
            Matrix<Complex> weights = Download(workspace, factors.Weights);
            AssertClose(input, basis.Transpose() * weights, 1e-13);
            Assert.Equal(
                0,
                basis.SubMatrix(3, 2, 0, 9).FrobeniusNorm() + weights.SubMatrix(3, 2, 0, 7).FrobeniusNorm()
            );
            Assert.Equal(0, basis.MapIndexed((_, row, entry) => row % 3 == 0 ? 0 : entry).FrobeniusNorm());
        }
    }

    [Theory]
    [InlineData(130, 101)]
    [InlineData(97, 150)]
    public void ALargeMatrixIsFactorizedInPanels(int rows, int columns)
    {
        using ComplexWorkspace workspace = new(Device.Cpu.Open(WorkspaceLimits.Default));
        Matrix<Complex> full = Random(rows, columns, 1);
        Matrix<Complex> rankForty = Random(rows, 40, 2) * Random(40, columns, 3);
        Matrix<Complex> graded = full.MapIndexed((_, column, entry) => entry * Math.Pow(0.1, column));
        Matrix<Complex> repeated = full.MapIndexed((row, column, _) => full[row, column % 3]);
        foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
        {
            foreach (Matrix<Complex> input in new[] { full, rankForty, graded, repeated, 0 * full })
            {
                AssertClose(input, Split(workspace, kind, input, Cut.None).Product, 1e-13 * input.FrobeniusNorm());
            }

            Assert.Equal(40, Split(workspace, kind, rankForty, new Cut(0, 1e-10)).Outcome.Rank);
            (Matrix<Complex> product, Outcome capped) = Split(workspace, kind, full, new Cut(0, 0, 45));
            Assert.Equal(45, capped.Rank);
            Assert.Equal((full - product).FrobeniusNorm(), capped.Discarded, 1e-10);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AnImaginaryPartThatIsNotFiniteIsAnError(string device)
    {
        using ComplexWorkspace workspace = new(TestDevices.Open(device));
        foreach (double bad in new[] { double.NaN, double.PositiveInfinity })
        {
            Matrix<Complex> input = Random(5, 4, 1);
            input[3, 2] = new Complex(1, bad);
            Expect.Throws<QttInputException>("overflowed", () => Split(workspace, Factorization.Svd, input, Cut.None));
        }
    }

    private static Matrix<Complex> Random(int rows, int columns, int seed) =>
        Matrix<Complex>.Build.Random(rows, columns, seed);

    private static DeviceMatrix Upload(ComplexWorkspace workspace, Matrix<Complex> matrix) =>
        workspace.Upload(
            matrix.Real().ToRowMajorArray(),
            matrix.Imaginary().ToRowMajorArray(),
            matrix.RowCount,
            matrix.ColumnCount
        );

    private static Matrix<Complex> Download(ComplexWorkspace workspace, DeviceMatrix matrix)
    {
        double[] Plane(bool imaginary) =>
            workspace.Planes.Download(matrix with { Offset = ComplexWorkspace.PlaneOf(matrix.Offset, imaginary) });

        IEnumerable<Complex> entries = Plane(imaginary: false).Zip(Plane(imaginary: true), (x, y) => new Complex(x, y));
        return Matrix<Complex>.Build.DenseOfRowMajor(matrix.Rows, matrix.Columns, entries);
    }

    /// <summary>The product of the factors, once the basis has been seen to be unitary.</summary>
    private static (Matrix<Complex> Product, Outcome Outcome) Split(
        ComplexWorkspace workspace,
        Factorization kind,
        Matrix<Complex> input,
        Cut cut
    )
    {
        (DeviceMatrix left, DeviceMatrix right, Outcome outcome) = workspace.Split(kind, Upload(workspace, input), cut);
        Matrix<Complex> basis = Download(workspace, left);

        // Each row of an SVD's basis is rotated with every other.
        double roundOff = 5e-15 * Math.Max(20, outcome.Rank);
        AssertClose(Matrix<Complex>.Build.DenseIdentity(outcome.Rank), basis * basis.ConjugateTranspose(), roundOff);
        return (basis.Transpose() * Download(workspace, right), outcome);
    }

    private static void AssertClose(Matrix<Complex> expected, Matrix<Complex> actual, double tolerance) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, tolerance);
}
