using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>Where a matrix stops being positive definite.</summary>
/// <param name="Row">The first row whose pivot is not positive.</param>
/// <param name="IsIndefinite">Whether the pivot is negative by more than the entries' own error.</param>
/// <param name="Weights">The combination of the earlier rows that comes nearest to it.</param>
internal sealed record Breakdown(int Row, bool IsIndefinite, double[] Weights);

/// <summary>Written out here so that a refusal can say at which variables the matrix fails.</summary>
internal static class Cholesky
{
    // The error of a matrix that was computed, or printed with fewer digits than a double has.
    public const double EntryError = 1e-10;

    /// <summary>
    /// The lower triangle L with L·Lᵀ = matrix. After a breakdown, only its rows before that are right.
    /// </summary>
    public static HostMatrix Factor(HostMatrix matrix, out Breakdown? breakdown)
    {
        HostMatrix lower = HostMatrix.Zeros(matrix.Rows, matrix.Rows);
        breakdown = null;
        for (int i = 0; i < matrix.Rows; i++)
        {
            Span<double> row = lower.Row(i);
            for (int j = 0; j < i; j++)
            {
                row[j] = (matrix[i, j] - Summed.Products(row[..j], lower.Row(j)[..j])) / lower[j, j];
            }

            double rest = matrix[i, i] - Summed.Squares(row[..i]);
            if (!(rest > 16 * matrix.Rows * Precision.Epsilon * Math.Abs(matrix[i, i])))
            {
                HostMatrix known = lower.RowRange(0, i + 1).ColumnRange(0, i);
                double[] weights = i == 0 ? [] : (known.RowRange(i, 1) * Inverse(known.RowRange(0, i))).Values;
                breakdown = new Breakdown(i, rest < -EntryError * matrix[i, i], weights);
                break;
            }

            row[i] = Math.Sqrt(rest);
        }

        return lower;
    }

    public static HostMatrix Inverse(HostMatrix lower)
    {
        HostMatrix inverse = HostMatrix.Zeros(lower.Rows, lower.Rows);
        for (int i = 0; i < lower.Rows; i++)
        {
            Span<double> row = inverse.Row(i);
            row[i] = 1;
            for (int k = 0; k < i; k++)
            {
                Span<double> head = row[..(k + 1)];
                TensorPrimitives.MultiplyAdd(inverse.Row(k)[..(k + 1)], -lower[i, k], head, head);
            }

            TensorPrimitives.Divide(row, lower[i, i], row);
        }

        return inverse;
    }
}
