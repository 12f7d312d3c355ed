using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Qtt.Equations;

/// <summary>All levels of a small Hermitian matrix in ascending order, and its eigenvectors as columns.</summary>
internal sealed record Ritz(double[] Levels, Matrix<Complex> Vectors)
{
    /// <summary>The first level that differs from all the wanted ones; null if there is none.</summary>
    public double? Next { get; private init; }

    /// <summary>
    /// Where the last wanted level equals further ones, any of their vectors would do. Those nearest to the guesses
    /// then come first, so that a state does not wander from one solve to the next.
    /// </summary>
    /// <param name="matrix">Its Hermitian part counts.</param>
    /// <param name="count">How many levels are wanted, at most as many as it has.</param>
    /// <param name="widthOf">Given all levels, by how much two may differ and be equal.</param>
    /// <param name="guesses">As columns; null if they mean nothing yet.</param>
    public static Ritz Of(
        Matrix<Complex> matrix,
        int count,
        Func<double[], double> widthOf,
        Func<Matrix<Complex>>? guesses
    )
    {
        (double[] levels, Matrix<Complex> vectors) = DenseSolvers.Levels(matrix);
        double width = widthOf(levels);
        bool IsEqual(double level) => Math.Abs(level - levels[count - 1]) <= width;

        int first = Array.FindIndex(levels, IsEqual);
        int end = Array.FindLastIndex(levels, IsEqual) + 1;
        if (end > count && guesses is not null)
        {
            Matrix<Complex> equal = vectors.SubMatrix(0, levels.Length, first, end - first);
            vectors.SetSubMatrix(0, first, equal * equal.ConjugateTransposeThisAndMultiply(guesses()).Svd().U);
        }

        return new(levels, vectors) { Next = end < levels.Length ? levels[end] : null };
    }

    /// <summary>The lowest so many vectors, as rows.</summary>
    public Matrix<Complex> Rows(int count) => Vectors.SubMatrix(0, Levels.Length, 0, count).Transpose();
}
