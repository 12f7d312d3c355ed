using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>Some rows of a matrix, of which all others are combinations with small weights.</summary>
/// <param name="Rows">Those rows.</param>
/// <param name="Pivots">For each, the error that was left before it was chosen.</param>
/// <param name="Weights">Every row in terms of them.</param>
internal sealed record RowChoice(int[] Rows, double[] Pivots, HostMatrix Weights)
{
    // A row whose values are known stays unless another's error is so many times its own.
    private const double Loyalty = 4;

    /// <summary>
    /// By elimination with full pivoting, until no error is above the threshold. It takes at least one.
    /// </summary>
    public static RowChoice Of(HostMatrix matrix, double threshold, int most, IReadOnlyCollection<int> known)
    {
        HostMatrix rest = HostMatrix.Of(matrix.Columns, matrix.Rows, (column, row) => matrix[row, column]);
        List<int> rows = [];
        List<double> pivots = [];
        List<double[]> factors = [];
        while (rows.Count < Math.Min(most, Math.Min(matrix.Rows, matrix.Columns)))
        {
            int largest = TensorPrimitives.IndexOfMaxMagnitude<double>(rest.Values);
            double error = Math.Abs(rest.Values[largest]);
            if (rows.Count > 0 && error <= threshold)
            {
                break;
            }

            (int column, int row) = Math.DivRem(Preferred(rest, known, error / Loyalty) ?? largest, rest.Columns);
            double[] factor = new double[rest.Columns];
            TensorPrimitives.Divide<double>(rest.Row(column), error == 0 ? 1 : rest[column, row], factor);
            factor[row] = 1;
            for (int other = 0; other < rest.Rows; other++)
            {
                TensorPrimitives.MultiplyAdd<double>(factor, -rest[other, row], rest.Row(other), rest.Row(other));
            }

            rows.Add(row);
            pivots.Add(error);
            factors.Add(factor);
        }

        return new([.. rows], [.. pivots], Solved(factors, rows));
    }

    /// <summary>The place of the largest error in the known rows, if it is at least so large.</summary>
    private static int? Preferred(HostMatrix rest, IReadOnlyCollection<int> known, double least)
    {
        int? best = null;
        for (int column = 0; column < rest.Rows; column++)
        {
            foreach (int row in known)
            {
                if (Math.Abs(rest[column, row]) > least)
                {
                    least = Math.Abs(rest[column, row]);
                    best = (column * rest.Columns) + row;
                }
            }
        }

        return best;
    }

    /// <summary>Makes each factor vanish at the rows that were chosen after it, as it does at those before.</summary>
    private static HostMatrix Solved(List<double[]> factors, List<int> rows)
    {
        for (int later = factors.Count - 1; later > 0; later--)
        {
            foreach (double[] factor in factors.Take(later))
            {
                TensorPrimitives.MultiplyAdd<double>(factors[later], -factor[rows[later]], factor, factor);
            }
        }

        return HostMatrix.Of(factors[0].Length, factors.Count, (row, pivot) => factors[pivot][row]);
    }
}
