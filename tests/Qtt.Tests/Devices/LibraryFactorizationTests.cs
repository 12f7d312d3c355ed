using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Qtt.Devices;
using Qtt.Devices.Libraries;

namespace Qtt.Tests.Devices;

/// <summary>Factorizations by overlaps, on matrices whose singular values are known.</summary>
public class LibraryFactorizationTests
{
    private const int Side = 44;

    public static TheoryData<string, int> Places =>
        new()
        {
            { "cpu", 1 },
            { "cpu", 2 },
            { "opencl", 1 },
            { "opencl", 2 },
            { "cuda-spread", 1 },
            { "cuda-spread", 2 },
        };

    /// <summary>The values halve, so they span thirteen digits and take several levels.</summary>
    [Theory]
    [MemberData(nameof(Places))]
    public void ACutKeepsTheFewestValuesAtAnyDepth(string device, int parts)
    {
        double[] spectrum = [.. Matrices.Powers(0.5, Side)];
        using Bench bench = new(device, parts);
        foreach (
            (int rows, int columns, int rank) in new[]
            {
                (Side, 61, 9),
                (57, Side, 25),
                (Side, 50, 41),
                (Side, Side, 38),
            }
        )
        {
            Matrix<Complex> input = bench.WithSpectrum(rows, columns, spectrum);
            double tail = Math.Sqrt(Dense.SumOfSquares(spectrum[rank..]));
            (Outcome svd, double[] values) = bench.Split(Factorization.Svd, input, new Cut(1.2 * tail, 0));
            Assert.Equal(rank, svd.Rank);
            Assert.InRange(svd.Discarded / tail, 0.99, 1.02);
            Assert.All(values, (value, index) => Assert.Equal(spectrum[index], value, 0.02 * tail));

            Outcome qr = bench.Split(Factorization.Qr, input, new Cut(1.2 * tail, 0)).Outcome;
            Assert.InRange(qr.Rank, rank, rank + 3);
            Assert.InRange(qr.Discarded, 0, 1.2 * tail);
        }
    }

    /// <summary>Fifty values stand far above the cut, and are set aside. The others halve.</summary>
    [Theory]
    [MemberData(nameof(Places))]
    public void ACutBelowAPlateauIsAsGoodAsTheSvds(string device, int parts)
    {
        double[] spectrum = [.. Matrices.Powers(0.97, 50), .. Matrices.Powers(0.5, 30).Select(value => value / 50)];
        double tail = Math.Sqrt(Dense.SumOfSquares(spectrum[72..]));
        using Bench bench = new(device, parts);
        foreach ((int rows, int columns) in new[] { (80, 85), (90, 80) })
        {
            Matrix<Complex> input = bench.WithSpectrum(rows, columns, spectrum);
            (Outcome svd, double[] values) = bench.Split(Factorization.Svd, input, new Cut(1.2 * tail, 0));
            Assert.Equal(72, svd.Rank);
            Assert.InRange(svd.Discarded / tail, 0.99, 1.01);
            Assert.Equal(spectrum[71], values[71], 0.01 * tail);
            Assert.NotEqual(spectrum[0], values[0], 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(Places))]
    public void RoundOffAddsNoRankAndACapIsKept(string device, int parts)
    {
        using Bench bench = new(device, parts);
        Matrix<Complex> flat = bench.WithSpectrum(40, 23, [.. Enumerable.Repeat(3.0, 11)]);
        Matrix<Complex> gapped = bench.WithSpectrum(21, 45, [1, 1, 1e-7, 1e-7, 1e-13]);
        Matrix<Complex> repeated = flat.MapIndexed((row, column, _) => bench.Phase(column) * flat[row, column % 3]);
        foreach (Factorization kind in new[] { Factorization.Qr, Factorization.Svd })
        {
            Assert.Equal(11, bench.Split(kind, flat, new Cut(0, 2e-15)).Outcome.Rank);
            Assert.Equal(5, bench.Split(kind, gapped, new Cut(0, 2e-15)).Outcome.Rank);
            Assert.Equal(3, bench.Split(kind, repeated, new Cut(0, 2e-15)).Outcome.Rank);
            Assert.Equal(23, bench.Split(kind, flat, Cut.None).Outcome.Rank);
            Assert.Equal(21, bench.Split(kind, gapped, Cut.None).Outcome.Rank);

            Outcome capped = bench.Split(kind, flat, new Cut(0, 0, 7)).Outcome;
            Assert.Equal(7, capped.Rank);
            Assert.Equal(6, capped.Discarded, 1e-12);
        }
    }

    /// <summary>Kahan's matrix hides its least value from pivoting.</summary>
    [Theory]
    [MemberData(nameof(Places))]
    public void IllConditionedAndBadlyScaledMatricesAreRightOrDeclined(string device, int parts)
    {
        static double Kahan(int row, int column, double cosine) =>
            Math.Pow(1 - (cosine * cosine), row / 2.0) * Math.Pow(0.999, column) * (row == column ? 1 : -cosine);

        using Bench bench = new(device, parts);
        Matrix<Complex> flat = bench.WithSpectrum(30, 24, [.. Enumerable.Repeat(1.0, 24)]);
        Matrix<Complex> scaled = flat.MapIndexed((row, column, entry) => entry * Math.Pow(0.3, row + (2 * column)));
        List<Matrix<Complex>> inputs = [scaled, scaled.Transpose()];
        foreach (double cosine in new[] { 0.3, 0.45, 0.55 })
        {
            Matrix<Complex> kahan = Matrices.Of(Side + 1, Side, (i, j) => i > j ? 0 : Kahan(i, j, cosine)).ToComplex();
            inputs.AddRange(kahan, kahan.Transpose());
        }

        Outcome?[] outcomes =
        [
            .. inputs.Select(input => bench.TrySplit(Factorization.Svd, input, new(0, 1e-13))?.Outcome),
        ];
        Assert.All(outcomes[..3], outcome => Assert.NotNull(outcome));
        Assert.All(outcomes.OfType<Outcome>(), outcome => Assert.InRange(outcome.Discarded, 0, 1e-13 * outcome.Norm));
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(1e-150, false)]
    [InlineData(1e200, false)]
    [InlineData(0, false)]
    public void ItDeclinesAndLeavesTheMatrixAsItWas(double scale, bool breaksDown)
    {
        using Workspace workspace = TestDevices.Open("cpu");
        double[] entries = (scale * Matrices.Random(9, 6, 1)).ToRowMajorArray();
        DeviceMatrix input = workspace.Upload(entries, 9, 6);
        ManagedLibrary library = new(workspace) { BreaksDown = breaksDown };
        Assert.Null(LibraryFactorization.Try(workspace, library, Factorization.Svd, input, null, null, new(0, 1e-9)));
        Assert.Equal(entries, workspace.Download(input));
    }

    /// <summary>A card's own library is used if it has one, and else MathNet.</summary>
    private sealed class Bench(string device, int parts) : IDisposable
    {
        private readonly Workspace workspace =
            parts == 1 ? TestDevices.Open(device) : new ComplexWorkspace(TestDevices.Open(device));

        public Complex Phase(int index) => parts == 1 ? 1 : Complex.FromPolarCoordinates(1, index * Math.PI / 2);

        public Matrix<Complex> WithSpectrum(int rows, int columns, double[] values)
        {
            Matrix<Complex> Unitary(int size) =>
                Matrix<Complex>
                    .Build.Random(size, values.Length, size + rows)
                    .Map(entry => parts == 1 ? entry.Real : entry)
                    .QR(QRMethod.Thin)
                    .Q;

            return Unitary(rows) * Matrices.Diagonal(values).ToComplex() * Unitary(columns).Transpose();
        }

        public (Outcome Outcome, double[] Lengths) Split(Factorization kind, Matrix<Complex> input, Cut cut) =>
            TrySplit(kind, input, cut).Value;

        /// <summary>With the lengths of the weights' rows, once the factors have been seen to be right.</summary>
        public (Outcome Outcome, double[] Lengths)? TrySplit(Factorization kind, Matrix<Complex> input, Cut cut)
        {
            int rows = input.RowCount;
            int columns = input.ColumnCount;
            double[] sideBySide = (
                parts == 1 ? input.Real() : input.Real().Append(input.Imaginary())
            ).ToRowMajorArray();
            DeviceMatrix a = workspace.OfParts(workspace.Planes.Upload(sideBySide, rows, parts * columns)).Matrix;
            DeviceMatrix left = workspace.Allocate(Math.Min(rows, columns), rows);
            DeviceMatrix right = workspace.Allocate(left.Rows, columns);
            IDenseLibrary library = workspace.LibraryFor(kind, rows, columns) ?? new ManagedLibrary(workspace.Planes);
            if (LibraryFactorization.Try(workspace, library, kind, a, left, right, cut) is not { } outcome)
            {
                return null;
            }

            Matrix<Complex> basis = Download(left.RowRange(0, outcome.Rank));
            Matrix<Complex> weights = Download(right.RowRange(0, outcome.Rank));
            double norm = input.FrobeniusNorm();
            Matrix<Complex> identity = Matrices.Identity(outcome.Rank).ToComplex();
            Assert.InRange(((basis * basis.ConjugateTranspose()) - identity).FrobeniusNorm(), 0, 1e-13);
            Assert.Equal((input - (basis.Transpose() * weights)).FrobeniusNorm(), outcome.Discarded, 1e-14 * norm);
            Assert.Equal(norm, outcome.Norm, 1e-14 * norm);
            return (outcome, [.. weights.RowNorms(2)]);
        }

        public void Dispose() => workspace.Dispose();

        private Matrix<Complex> Download(DeviceMatrix matrix)
        {
            double[] acting = workspace.Planes.Download(workspace.Acting(matrix).Matrix);
            double Part(int part, int row, int column) =>
                part < parts ? acting[(((part * matrix.Rows) + row) * parts * matrix.Columns) + column] : 0;

            return Matrix<Complex>.Build.Dense(matrix.Rows, matrix.Columns, (row, column) =>
                new(Part(0, row, column), Part(1, row, column))
            );
        }
    }
}
