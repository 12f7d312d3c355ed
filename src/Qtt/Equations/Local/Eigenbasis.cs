using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>A matrix as Vectors·diag(Values)·Inverse, closely enough for a preconditioner.</summary>
internal sealed record Eigenbasis(Matrix<Complex> Matrix, Complex[] Values, DeviceMatrix Vectors, DeviceMatrix Inverse)
{
    // The eigenvectors of a strong drift are parallel to within round-off. A random change of this size parts them.
    private const double Disturbance = 1e-4;

    // Up to this share of its diagonal, the rest of a matrix may stand beside a Hermitian one's eigenvectors.
    private const double NearlyHermitian = 1e-2;

    /// <summary>A real workspace gets the eigenvectors of the symmetric part.</summary>
    public static Eigenbasis Of(Matrix<Complex> matrix, Workspace workspace, Random random)
    {
        Complex phase = workspace is ComplexWorkspace ? PhaseOf(matrix) : 1;
        Matrix<Complex> turned = matrix * Complex.Conjugate(phase);
        double[] sizes = [.. matrix.EnumerateRows().Select(row => Math.Sqrt(row.Max(Complex.Abs)))];
        if (workspace is not ComplexWorkspace || IsNearlyHermitian(turned, sizes))
        {
            (double[] levels, Matrix<Complex> vectors) = DenseSolvers.Levels(turned);
            double offset = turned.Diagonal().Average(entry => entry.Imaginary);
            Complex[] values = Array.ConvertAll(levels, level => phase * new Complex(level, offset));
            return new(matrix, values, workspace.Put(vectors), workspace.Put(vectors.ConjugateTranspose()));
        }

        double[] roots = [.. matrix.Diagonal().Select(entry => Math.Sqrt(entry.Magnitude))];
        Matrix<Complex> disturbed = matrix.MapIndexed(
            (row, column, entry) => entry + (Disturbance * roots[row] * roots[column] * (random.NextDouble() - 0.5)),
            Zeros.Include
        );
        Evd<Complex> general = disturbed.Evd(Symmetricity.Asymmetric);
        Matrix<Complex> columns = general.EigenVectors;
        return new(matrix, [.. general.EigenValues], workspace.Put(columns), workspace.Put(columns.Inverse()));
    }

    public void Release(Workspace workspace) => workspace.Release(Vectors, Inverse);

    /// <summary>The p for which a matrix is p times a Hermitian one plus a multiple of the identity, if it is.</summary>
    private static Complex PhaseOf(Matrix<Complex> matrix)
    {
        Complex mean = matrix.Trace() / matrix.RowCount;
        Complex square = matrix.EnumerateIndexed().Aggregate(Complex.Zero, (sum, entry) => sum + Paired(entry.Item1, entry.Item2));
        return Complex.FromPolarCoordinates(1, square.Phase / 2);

        Complex Paired(int row, int column) =>
            row == column ? (matrix[row, row] - mean) * (matrix[row, row] - mean) : matrix[row, column] * matrix[column, row];
    }

    private static bool IsNearlyHermitian(Matrix<Complex> matrix, double[] sizes)
    {
        Complex offset = new(0, 2 * matrix.Diagonal().Average(entry => entry.Imaginary));
        Matrix<Complex> odd = matrix - matrix.ConjugateTranspose() - (offset * CreateMatrix.DenseIdentity<Complex>(sizes.Length));
        return odd.EnumerateIndexed().All(entry => entry.Item3.Magnitude <= NearlyHermitian * sizes[entry.Item1] * sizes[entry.Item2]);
    }
}
