using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Qtt.Tests;

internal static class Matrices
{
    public static Matrix<double> Of(int rows, int columns, Func<int, int, double> entry) =>
        Matrix<double>.Build.Dense(rows, columns, entry);

    public static double[,] OfRows(params double[][] rows) => Matrix<double>.Build.DenseOfRowArrays(rows).ToArray();

    public static Matrix<double> Random(int rows, int columns, int seed) =>
        Matrix<double>.Build.Random(rows, columns, seed);

    public static Matrix<double> Identity(int size) => Matrix<double>.Build.DenseIdentity(size);

    public static Matrix<double> Diagonal(IEnumerable<double> values) =>
        Matrix<double>.Build.DenseOfDiagonalArray([.. values]);

    public static Matrix<double> Hadamard(int size) =>
        Of(size, size, (row, column) => int.PopCount(row & column) % 2 == 0 ? 1 : -1);

    /// <summary>A matrix with these singular values, then zeros.</summary>
    public static Matrix<double> WithSpectrum(int rows, int columns, IEnumerable<double> values, int seed)
    {
        Matrix<double> spectrum = Diagonal(values);
        Matrix<double> left = Random(rows, spectrum.RowCount, seed).QR(QRMethod.Thin).Q;
        Matrix<double> right = Random(columns, spectrum.RowCount, seed + 1).QR(QRMethod.Thin).Q;
        return left * spectrum * right.Transpose();
    }

    /// <summary>1, ratio, ratio², and so on.</summary>
    public static IEnumerable<double> Powers(double ratio, int count) =>
        Enumerable.Range(0, count).Select(k => Math.Pow(ratio, k));

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance)
    {
        double distance = (expected - actual).FrobeniusNorm();
        string shape = $"{expected.RowCount}x{expected.ColumnCount}";
        Assert.True(distance <= tolerance, $"{shape}: distance {distance:e2} > {tolerance:e2}");
    }
}
