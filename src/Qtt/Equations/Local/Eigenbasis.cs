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
        bool isReal = workspace is not ComplexWorkspace;
        Complex phase = isReal ? 1 : PhaseOf(matrix);
        Matrix<Complex> turned = matrix * Complex.Conjugate(phase);
        Complex offset = new(0, turned.Trace().Imaginary / matrix.RowCount);
        turned.SetDiagonal(turned.Diagonal() - offset);
        if (isReal || DenseSolvers.IsHermitian(turned, NearlyHermitian))
        {
            (double[] levels, Matrix<Complex> vectors) = DenseSolvers.Levels(turned);
            Complex[] values = Array.ConvertAll(levels, level => phase * (level + offset));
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

    /// <summary>
    /// The p for which a matrix is p times a Hermitian one plus a multiple of the identity, if it is.
    /// </summary>
    private static Complex PhaseOf(Matrix<Complex> matrix)
    {
        // The trace of the square of p·H is p² times a positive number.
        Complex square = matrix.PointwiseMultiply(matrix.Transpose()).ColumnSums().Sum();
        return Complex.FromPolarCoordinates(
            1,
            (square - (matrix.Trace() * matrix.Trace() / matrix.RowCount)).Phase / 2
        );
    }
}
