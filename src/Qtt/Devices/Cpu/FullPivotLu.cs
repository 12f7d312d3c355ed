using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// The CPU's <see cref="Workspace.Skeleton"/>. Each update also finds its row's largest entry, so a pivot costs no pass
/// of its own. A basis without data is not computed.
/// </summary>
internal static unsafe class FullPivotLu<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // Each thread keeps its own rows in its cache, and they meet at every pivot.
    private const int EntriesWorthThreads = 40_000;

    // The substitution goes by products of so many rows.
    private const int Block = 24;

    public static long ScratchLength(int rows, int columns) =>
        ((long)rows * Vectors<TSimd, TVector>.Stride(columns)) + ((Math.Min(rows, columns) + 1L) * rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Outcome Run(
        in NativeMatrix a,
        in NativeMatrix basis,
        double* pivots,
        Cut cut,
        double* scratch,
        int threads
    )
    {
        int width = Vectors<TSimd, TVector>.Padded(a.Columns);
        NativeMatrix work = new(scratch, a.Rows, width, Vectors<TSimd, TVector>.Stride(a.Columns));
        NativeMatrix lower = new(work.Row(a.Rows), Math.Min(a.Rows, a.Columns), a.Rows, a.Rows);
        double* largest = lower.Row(lower.Rows);
        for (int row = 0; row < a.Rows; row++)
        {
            TSimd.Store(work.Row(row) + work.Columns - TSimd.Lanes, default);
            a.RowSpan(row).CopyTo(work.RowSpan(row));
            largest[row] = LargestOf(work.Row(row), width);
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
            pivotRow = Eliminate(
                work,
                pivotRow,
                lower.Row(rank),
                largest,
                (long)a.Rows * width < EntriesWorthThreads ? 1 : threads
            );
            rank++;
        } while (rank < Math.Min(lower.Rows, cut.MaxRank) && largest[pivotRow] > threshold);

        double rest = largest[pivotRow];
        if (basis.Data != null)
        {
            Substitute(lower, pivots, rank, basis, threads);
        }

        return new Outcome(rank, rest, norm);
    }

    /// <summary>NaN if any entry is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LargestOf(double* entries, int width)
    {
        TVector sizes = default;
        TVector zeros = default;
        for (int at = 0; at < width; at += TSimd.Lanes)
        {
            sizes = TSimd.MaxAbs(sizes, TSimd.Load(entries + at));
            zeros = TSimd.MultiplyAdd(default, TSimd.Load(entries + at), zeros);
        }

        return TSimd.Max(sizes) + TSimd.Sum(zeros);
    }

    /// <summary>Writes L's next column, and returns the row of the next pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Eliminate(in NativeMatrix work, int pivotRow, double* lower, double* largest, int threads)
    {
        double* upper = work.Row(pivotRow);
        int column = Vectors<TSimd, TVector>.IndexOfSize(upper, 0, work.Columns, largest[pivotRow]);
        Step step = new(work, upper, column, upper[column], lower, largest);
        largest[pivotRow] = 0;
        upper[column] = 0;
        int next = threads > 1 ? step.OnThreads(threads) : step.Update(0, work.Rows);
        lower[pivotRow] = 1;
        return next < 0 ? pivotRow : next;
    }

    /// <summary>Basis = (L·L[pivot rows]⁻¹)ᵀ: from the last row up, B_k = L_k − Σ_{j > k} L_k[pivot j]·B_j.</summary>
    private static void Substitute(in NativeMatrix lower, double* pivots, int rank, in NativeMatrix basis, int threads)
    {
        using Borrowed<double> room = new(Block * rank);
        fixed (double* data = room.Array)
        {
            for (int end = rank; end > 0; end -= Block)
            {
                int start = Math.Max(0, end - Block);
                NativeMatrix factors = new(data, end - start, rank, rank);
                for (int k = start; k < end; k++)
                {
                    lower.RowSpan(k).CopyTo(basis.RowSpan(k));
                    for (int j = k + 1; j < rank; j++)
                    {
                        factors[k - start, j] = lower[k, (int)pivots[j]];
                    }
                }

                Subtract(factors.Block(0, end, end - start, rank - end), basis, end, start, threads);
                for (int k = end - 2; k >= start; k--)
                {
                    Subtract(factors.Block(k - start, k + 1, 1, end - k - 1), basis, k + 1, k, threads: 1);
                }
            }
        }
    }

    /// <summary>Takes multiples of the basis's rows from the source on, from its rows from the target on.</summary>
    private static void Subtract(in NativeMatrix factors, in NativeMatrix basis, int source, int target, int threads)
    {
        NativeMatrix known = basis.Block(source, 0, factors.Columns, basis.Columns);
        NativeMatrix sought = basis.Block(target, 0, factors.Rows, basis.Columns);
        if (factors.Columns > 0)
        {
            Gemm<TSimd, TVector>.Multiply(factors, known, sought, -1, 1, Repeat.Once, threads);
        }
    }

    /// <summary>One pivot's update of the rows.</summary>
    private readonly struct Step(
        NativeMatrix work,
        double* upper,
        int column,
        double pivot,
        double* lower,
        double* largest
    )
    {
        /// <summary>The first of these rows to hold the largest entry afterwards; −1 if all are zero.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Update(int start, int end)
        {
            int next = -1;
            int width = work.Columns;
            int own = column;
            double* pivotRow = upper;
            double* sizesOfRows = largest;
            double* entries = work.Row(start);
            double best = 0;
            for (int row = start; row < end; row++, entries += work.RowStride)
            {
                double multiple = sizesOfRows[row] == 0 ? 0 : entries[own] / pivot;
                lower[row] = multiple;
                if (sizesOfRows[row] != 0 && entries[own] != 0)
                {
                    entries[own] = 0;
                    sizesOfRows[row] = Subtract(multiple, pivotRow, entries, width);
                }

                if (sizesOfRows[row] > best)
                {
                    best = sizesOfRows[row];
                    next = row;
                }
            }

            return next;
        }

        public int OnThreads(int threads)
        {
            Step step = this;
            int rows = work.Rows;
            int[] found = new int[threads];
            Threads.For(threads, threads, part =>
                found[part] = step.Update(rows * part / threads, rows * (part + 1) / threads)
            );
            int next = -1;
            foreach (int row in found)
            {
                if (row >= 0 && (next < 0 || largest[row] > largest[next]))
                {
                    next = row;
                }
            }

            return next;
        }

        /// <summary>Returns the row's largest size afterwards.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static double Subtract(double multiple, double* pivotRow, double* entries, int width)
        {
            TVector factor = TSimd.Broadcast(-multiple);
            TVector sizes = default;
            for (int at = 0; at < width; at += TSimd.Lanes)
            {
                TVector updated = TSimd.MultiplyAdd(factor, TSimd.Load(pivotRow + at), TSimd.Load(entries + at));
                TSimd.Store(entries + at, updated);
                sizes = TSimd.MaxAbs(sizes, updated);
            }

            return TSimd.Max(sizes);
        }
    }
}
