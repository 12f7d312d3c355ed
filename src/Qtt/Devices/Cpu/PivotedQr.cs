using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>Householder QR with column pivoting, which stops as soon as what is left is small enough.</summary>
internal readonly unsafe struct PivotedQr<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // A column whose squared norm is below this is zero for every purpose: the matrix is scaled to about 1.
    private const double Negligible = 1e-280;

    // One reflection is bound by memory, not arithmetic, so threads pay from fewer flops than in a product.
    private const int EntriesWorthThreads = 100_000;

    private readonly NativeMatrix work;
    private readonly NativeMatrix reflectors;
    private readonly double* norms;
    private readonly double* taus;
    private readonly int* order;
    private readonly int columns;
    private readonly int threads;

    /// <summary>Lays out the factorization of a matrix of this shape in <see cref="ScratchLength"/> aligned doubles.</summary>
    public PivotedQr(int rows, int columns, double* scratch, int threads)
    {
        int stride = Vectors<TSimd, TVector>.Stride(columns), steps = Math.Min(rows, columns);
        (this.columns, this.threads) = (columns, threads);
        work = new(scratch, rows, Vectors<TSimd, TVector>.Padded(columns), stride);
        norms = work.Row(rows);
        reflectors = new(norms + stride, steps, rows, rows);
        taus = reflectors.Row(steps);
        order = (int*)(taus + steps);
    }

    public static long ScratchLength(int rows, int columns) =>
        ((rows + 1L) * (Vectors<TSimd, TVector>.Stride(columns) + Math.Min(rows, columns))) + columns;

    /// <summary>Takes a copy of the matrix, divided by 2^exponent where its squares could overflow or vanish, and returns that copy's norm.</summary>
    public double Load(in NativeMatrix a, out int exponent)
    {
        for (int row = 0; row < work.Rows; row++)
        {
            TSimd.Store(work.Row(row) + work.Columns - TSimd.Lanes, default);
        }

        Vectors<TSimd, TVector>.Copy(a, work);
        double squares = MeasureColumns();
        exponent = 0;
        if (squares is > 1e-40 and < 1e40)
        {
            return Math.Sqrt(squares);
        }

        double largest = Math.Abs(TensorPrimitives.MaxMagnitude(new ReadOnlySpan<double>(a.Data, a.Rows * a.Columns)));
        if (largest == 0 || !double.IsFinite(largest))
        {
            return largest;
        }

        exponent = Math.Max(-1000, Math.ILogB(largest));
        for (int row = 0; row < work.Rows; row++)
        {
            TensorPrimitives.Multiply(work.RowSpan(row), Math.ScaleB(1, -exponent), work.RowSpan(row));
        }

        return Math.Sqrt(MeasureColumns());
    }

    /// <summary>Eliminates columns until the rest has a norm of at most the threshold, and returns the rank and that norm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Rank, double Discarded) Factor(double threshold, int maxRank)
    {
        for (int column = 0; column < columns; column++)
        {
            order[column] = column;
        }

        int steps = Math.Min(reflectors.Rows, maxRank);
        for (int step = 0; ; step++)
        {
            ReadOnlySpan<double> remaining = new(norms + step, columns - step);
            double rest = Math.Sqrt(TensorPrimitives.Sum(remaining));
            if (step == steps || (step > 0 && rest <= threshold))
            {
                return (step, rest);
            }

            Eliminate(step, step + TensorPrimitives.IndexOfMax(remaining));
        }
    }

    /// <summary>Writes R's leading rows, with the columns back in their first order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteR(in NativeMatrix target, int rank)
    {
        for (int row = 0; row < rank; row++)
        {
            double* from = work.Row(row), to = target.Row(row);
            for (int column = 0; column < columns; column++)
            {
                to[order[column]] = from[column];
            }
        }
    }

    /// <summary>Writes Q's leading columns as rows. It overwrites R.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteQTransposed(in NativeMatrix target, int rank)
    {
        NativeMatrix q = new(work.Data, work.Rows, Vectors<TSimd, TVector>.Padded(rank), Vectors<TSimd, TVector>.Stride(rank));
        new Span<double>(q.Data, (int)(q.Rows * q.RowStride)).Clear();
        for (int step = rank - 1; step >= 0; step--)
        {
            q[step, step] = 1;
            Reflect(step, q);
        }

        Vectors<TSimd, TVector>.Copy(q.Block(0, 0, q.Rows, rank).Transposed, target);
    }

    private static void ReflectInParallel(double* v, double tau, NativeMatrix block, double* norms, int threads) =>
        Threads.Split(block.Columns, 4 * TSimd.Lanes, threads, (start, count) =>
            Reflector<TSimd, TVector>.Apply(v, tau, block.Block(0, start, block.Rows, count), norms + start));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MeasureColumns()
    {
        TVector total = default;
        for (int column = 0; column < work.Columns; column += TSimd.Lanes)
        {
            TVector sum = default;
            for (int row = 0; row < work.Rows; row++)
            {
                TVector entries = TSimd.Load(work.Row(row) + column);
                sum = TSimd.MultiplyAdd(entries, entries, sum);
            }

            TSimd.Store(norms + column, sum);
            total = TSimd.Add(total, sum);
        }

        return TSimd.Sum(total);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int step, int pivot)
    {
        (order[step], order[pivot]) = (order[pivot], order[step]);
        double* v = reflectors.Row(step), row = work.Data;
        nint stride = work.RowStride;
        int index = 0;
        for (; index < step; index++, row += stride)
        {
            (row[step], row[pivot]) = (row[pivot], row[step]);
        }

        // The pivot column moves into v and leaves zeros, which the reflection keeps.
        for (; index < work.Rows; index++, row += stride)
        {
            v[index] = row[pivot];
            row[pivot] = row[step];
            row[step] = 0;
        }

        double head = v[step], squares = norms[pivot];
        double diagonal = -Math.CopySign(Math.Sqrt(squares), head);
        v[step] = head - diagonal;
        taus[step] = squares < Negligible ? 0 : 1 / (squares - (diagonal * head));
        Reflect(step, work);
        work[step, step] = diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reflect(int step, in NativeMatrix matrix)
    {
        int first = step & -TSimd.Lanes;
        NativeMatrix block = matrix.Block(step, first, matrix.Rows - step, matrix.Columns - first);
        if (threads > 1 && (long)block.Rows * block.Columns > EntriesWorthThreads)
        {
            ReflectInParallel(reflectors.Row(step) + step, taus[step], block, norms + first, threads);
        }
        else
        {
            Reflector<TSimd, TVector>.Apply(reflectors.Row(step) + step, taus[step], block, norms + first);
        }
    }
}
