using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Qtt.Tests;

internal static class Matrices
{
    public static Matrix<double> Random(int rows, int columns, int seed) => Matrix<double>.Build.Random(rows, columns, seed);

    /// <summary>A matrix with these singular values, then zeros.</summary>
    public static Matrix<double> WithSpectrum(int rows, int columns, IEnumerable<double> values, int seed)
    {
        double[] spectrum = [.. values];
        return Random(rows, spectrum.Length, seed).QR(QRMethod.Thin).Q * Matrix<double>.Build.DenseOfDiagonalArray(spectrum)
            * Random(columns, spectrum.Length, seed + 1).QR(QRMethod.Thin).Q.Transpose();
    }

    public static Matrix<double> Hadamard(int size) =>
        Matrix<double>.Build.Dense(size, size, (row, column) => int.PopCount(row & column) % 2 == 0 ? 1 : -1);

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance)
    {
        double distance = (expected - actual).FrobeniusNorm();
        Assert.True(distance <= tolerance, $"{expected.RowCount}x{expected.ColumnCount}: distance {distance:e2} > {tolerance:e2}");
    }
}
