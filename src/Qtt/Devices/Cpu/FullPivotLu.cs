using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// The CPU's <see cref="Workspace.Skeleton"/>. Each update also finds its row's largest entry, so a pivot costs no pass
/// of its own.
/// </summary>
internal static unsafe class FullPivotLu<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    public static long ScratchLength(int rows, int columns) =>
        ((long)rows * Vectors<TSimd, TVector>.Stride(columns)) + ((Math.Min(rows, columns) + 1L) * rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Outcome Run(in NativeMatrix a, in NativeMatrix basis, double* pivots, Cut cut, double* scratch)
    {
        int width = Vectors<TSimd, TVector>.Padded(a.Columns);
        NativeMatrix work = new(scratch, a.Rows, width, Vectors<TSimd, TVector>.Stride(a.Columns));
        NativeMatrix lower = new(work.Row(a.Rows), Math.Min(a.Rows, a.Columns), a.Rows, a.Rows);
        double* largest = lower.Row(lower.Rows);
        for (int row = 0; row < a.Rows; row++)
        {
            TSimd.Store(work.Row(row) + work.Columns - TSimd.Lanes, default);
            a.RowSpan(row).CopyTo(work.RowSpan(row));
            largest[row] = Math.Abs(TensorPrimitives.MaxMagnitude<double>(a.RowSpan(row)));
        }

        int pivotRow = TensorPrimitives.IndexOfMax(new ReadOnlySpan<double>(largest, a.Rows));
        double norm = largest[pivotRow];
        double threshold = Math.Max(0, cut.Threshold(norm));
        if (!double.IsFinite(norm))
        {
            return new Outcome(1, norm, norm);
        }

        int rank = 0;
        do
        {
            pivots[rank] = pivotRow;
            pivotRow = Eliminate(work, pivotRow, lower.Row(rank), largest);
            rank++;
        } while (rank < Math.Min(lower.Rows, cut.MaxRank) && largest[pivotRow] > threshold);

        double rest = largest[pivotRow];
        Substitute(lower, pivots, rank, basis, largest);
        return new Outcome(rank, rest, norm);
    }

    /// <summary>Writes L's next column, and returns the row of the next pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Eliminate(in NativeMatrix work, int pivotRow, double* lower, double* largest)
    {
        double* upper = work.Row(pivotRow);
        int next = pivotRow;
        int width = work.Columns;
        int column = Vectors<TSimd, TVector>.IndexOfSize(upper, 0, width, largest[pivotRow]);
        double pivot = upper[column];
        double best = 0;
        largest[pivotRow] = 0;
        upper[column] = 0;
        for (int row = 0; row < work.Rows; row++)
        {
            if (largest[row] == 0)
            {
                lower[row] = row == pivotRow ? 1 : 0;
                continue;
            }

            double* entries = work.Row(row);
            lower[row] = entries[column] / pivot;
            entries[column] = 0;
            TVector factor = TSimd.Broadcast(-lower[row]);
            TVector sizes = default;
            for (int at = 0; at < width; at += TSimd.Lanes)
            {
                TVector updated = TSimd.MultiplyAdd(factor, TSimd.Load(upper + at), TSimd.Load(entries + at));
                TSimd.Store(entries + at, updated);
                sizes = TSimd.MaxAbs(sizes, updated);
            }

            largest[row] = TSimd.Max(sizes);
            if (largest[row] > best)
            {
                best = largest[row];
                next = row;
            }
        }

        return next;
    }

    /// <summary>Basis = (L·L[pivot rows]⁻¹)ᵀ: from the last row up, B_k = L_k − Σ_{j > k} L_k[pivot j]·B_j.</summary>
    private static void Substitute(
        in NativeMatrix lower,
        double* pivots,
        int rank,
        in NativeMatrix basis,
        double* factors
    )
    {
        for (int k = rank - 1; k >= 0; k--)
        {
            int later = rank - 1 - k;
            for (int j = 0; j < later; j++)
            {
                factors[j] = lower[k, (int)pivots[k + 1 + j]];
            }

            lower.RowSpan(k).CopyTo(basis.RowSpan(k));
            NativeMatrix factorRow = new(factors, 1, later, later);
            NativeMatrix laterRows = basis.Block(k + 1, 0, later, basis.Columns);
            NativeMatrix target = basis.Block(k, 0, 1, basis.Columns);
            Gemm<TSimd, TVector>.Multiply(factorRow, laterRows, target, -1, 1, Repeat.Once, 1);
        }
    }
}
