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
        Substitute(lower, pivots, rank, basis, threads);
        return new Outcome(rank, rest, norm);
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
            double* pivotRow = upper;
            double best = 0;
            for (int row = start; row < end; row++)
            {
                if (largest[row] == 0)
                {
                    lower[row] = 0;
                    continue;
                }

                double* entries = work.Row(row);
                lower[row] = entries[column] / pivot;
                entries[column] = 0;
                TVector factor = TSimd.Broadcast(-lower[row]);
                TVector sizes = default;
                for (int at = 0; at < width; at += TSimd.Lanes)
                {
                    TVector updated = TSimd.MultiplyAdd(factor, TSimd.Load(pivotRow + at), TSimd.Load(entries + at));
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
    }
}
