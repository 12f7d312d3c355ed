using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Qtt.Equations;

/// <summary>Math.NET's dense solvers, in real arithmetic where a matrix is real.</summary>
internal static class DenseSolvers
{
    private const int BalancingPasses = 4;

    /// <summary>
    /// Factorizes a matrix, which it overwrites, and returns what solves with it. A singular one gives huge solutions.
    /// </summary>
    public static Func<Complex[], Complex[]> Inverse(Matrix<Complex> matrix)
    {
        double[] scales = Balance(matrix);
        for (int index = 0; index < scales.Length; index++)
        {
            // It is below the round-off of a row's largest entry, and keeps a pivot from being zero.
            matrix[index, index] += 2 * Precision.Epsilon;
        }

        Complex[] Scaled(IEnumerable<Complex> entries) => [.. entries.Zip(scales, (entry, scale) => entry * scale)];

        if (!IsReal(matrix))
        {
            LU<Complex> factors = matrix.LU();
            return right => Scaled(factors.Solve(CreateVector.Dense(Scaled(right))));
        }

        LU<double> real = matrix.Real().LU();
        return right =>
        {
            MathNet.Numerics.LinearAlgebra.Vector<Complex> scaled = CreateVector.Dense(Scaled(right));
            return Scaled(real.Solve(scaled.Real()).Zip(real.Solve(scaled.Imaginary()), (a, b) => new Complex(a, b)));
        };
    }

    /// <summary>The eigenvalues of a matrix's Hermitian part in ascending order, and its vectors as columns.</summary>
    public static (double[] Values, Matrix<Complex> Vectors) Levels(Matrix<Complex> matrix)
    {
        int size = matrix.RowCount;
        Complex[] entries = matrix.AsColumnMajorArray();
        Matrix<Complex> hermitian = Matrix<Complex>.Build.Dense(size, size, (row, column) =>
            (entries[(column * size) + row] + Complex.Conjugate(entries[(row * size) + column])) / 2
        );
        if (IsReal(hermitian))
        {
            Evd<double> real = hermitian.Real().Evd(Symmetricity.Symmetric);
            return ([.. real.EigenValues.Real()], real.EigenVectors.ToComplex());
        }

        Evd<Complex> complex = hermitian.Evd(Symmetricity.Hermitian);
        return ([.. complex.EigenValues.Real()], complex.EigenVectors);
    }

    /// <summary>
    /// Whether no entry differs from its mirror image by more than this share of its row and its column.
    /// </summary>
    public static bool IsHermitian(Matrix<Complex> matrix, double share)
    {
        static double SizeOf(Complex entry) => Math.Abs(entry.Real) + Math.Abs(entry.Imaginary);

        int size = matrix.RowCount;
        Complex[] entries = matrix.AsColumnMajorArray();
        double[] roots = [.. entries.Chunk(size).Select(column => Math.Sqrt(column.Max(SizeOf)))];
        for (int index = 0; index < entries.Length; index++)
        {
            (int column, int row) = Math.DivRem(index, size);
            if (
                SizeOf(entries[index] - Complex.Conjugate(entries[(row * size) + column]))
                > share * roots[row] * roots[column]
            )
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsReal(Matrix<Complex> matrix) =>
        Array.TrueForAll(matrix.AsColumnMajorArray(), entry => entry.Imaginary == 0);

    /// <summary>
    /// Scales each row and its column alike, until their largest entry is near 1. Narrow cells make some rows 1e20
    /// times larger than others, which would else take every pivot.
    /// </summary>
    private static double[] Balance(Matrix<Complex> matrix)
    {
        int size = matrix.RowCount;
        Complex[] entries = matrix.AsColumnMajorArray();
        double[] scales = [.. Enumerable.Repeat(1.0, size)];
        for (int pass = 0; pass < BalancingPasses; pass++)
        {
            double[] largest = new double[size];
            for (int column = 0; column < size; column++)
            {
                for (int row = 0; row < size; row++)
                {
                    Complex entry = entries[(column * size) + row];
                    double scaled = (Math.Abs(entry.Real) + Math.Abs(entry.Imaginary)) * scales[row] * scales[column];
                    largest[row] = double.MaxNative(largest[row], scaled);
                    largest[column] = double.MaxNative(largest[column], scaled);
                }
            }

            for (int index = 0; index < size; index++)
            {
                scales[index] *= largest[index] > 0 ? Math.ScaleB(1, -Math.ILogB(largest[index]) / 2) : 1;
            }

            // An empty row has no size of its own, and counts as the smallest of the others.
            double ofSmallest = scales.Where((_, index) => largest[index] > 0).DefaultIfEmpty(1).Max();
            scales = [.. scales.Zip(largest, (scale, own) => own > 0 ? scale : ofSmallest)];
        }

        for (int column = 0; column < size; column++)
        {
            for (int row = 0; row < size; row++)
            {
                entries[(column * size) + row] *= scales[row] * scales[column];
            }
        }

        return scales;
    }
}
