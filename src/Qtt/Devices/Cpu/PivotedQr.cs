using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>Householder QR with column pivoting, which stops as soon as what is left is small enough.</summary>
internal readonly unsafe partial struct PivotedQr<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // A column whose squared norm is below this is zero for every purpose: the matrix is scaled to about 1.
    private const double Negligible = 1e-280;

    private readonly NativeMatrix work;
    private readonly NativeMatrix reflectors;
    private readonly double* norms;
    private readonly double* taus;
    private readonly int* order;
    private readonly double* blocked;
    private readonly int columns;
    private readonly int threads;

    /// <summary>
    /// Lays out the factorization of a matrix of this shape in <see cref="ScratchLength"/> aligned doubles.
    /// </summary>
    public PivotedQr(int rows, int columns, double* scratch, int threads)
    {
        int stride = Vectors<TSimd, TVector>.Stride(columns);
        int steps = Math.Min(rows, columns);
        this.columns = columns;
        this.threads = threads;
        work = new(scratch, rows, Vectors<TSimd, TVector>.Padded(columns), stride);
        norms = work.Row(rows);
        reflectors = new(norms + stride, steps, rows, rows);
        taus = reflectors.Row(steps);
        order = (int*)(taus + steps);
        blocked = scratch + OwnLength(rows, columns);
    }

    /// <summary>A whole number of cache lines.</summary>
    public static long ScratchLength(int rows, int columns) => OwnLength(rows, columns) + BlockedLength(rows, columns);

    /// <summary>
    /// Takes a copy of the matrix, divided by 2^exponent where its squares could overflow or vanish, and returns that
    /// copy's norm.
    /// </summary>
    public double Load(in NativeMatrix a, out int exponent)
    {
        for (int row = 0; row < work.Rows; row++)
        {
            TSimd.Store(work.Row(row) + work.Columns - TSimd.Lanes, default);
        }

        Vectors<TSimd, TVector>.Copy(a, work);
        double squares = Measure(work, norms);
        exponent = 0;
        if (squares is > 1e-40 and < 1e40)
        {
            return Math.Sqrt(squares);
        }

        double largest = 0;
        for (int row = 0; row < work.Rows; row++)
        {
            largest = Math.Max(largest, Math.Abs(TensorPrimitives.MaxMagnitude<double>(work.RowSpan(row))));
        }

        if (largest == 0 || !double.IsFinite(largest))
        {
            return largest;
        }

        exponent = Math.Max(-1000, Math.ILogB(largest));
        for (int row = 0; row < work.Rows; row++)
        {
            TensorPrimitives.Multiply(work.RowSpan(row), Math.ScaleB(1, -exponent), work.RowSpan(row));
        }

        return Math.Sqrt(Measure(work, norms));
    }

    /// <summary>
    /// Eliminates columns until the rest has a norm of at most the threshold, and returns the rank and that norm.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Rank, double Discarded) Factor(double threshold, int maxRank)
    {
        for (int column = 0; column < columns; column++)
        {
            order[column] = column;
        }

        int steps = Math.Min(reflectors.Rows, maxRank);
        if (IsBlocked)
        {
            return FactorBlocked(threshold, steps);
        }

        for (int step = 0; ; step++)
        {
            (double squares, int pivot) = Survey(step);
            if (step == steps || (step > 0 && Math.Sqrt(squares) <= threshold))
            {
                return (step, Math.Sqrt(squares));
            }

            Eliminate(step, pivot, work.Columns);
        }
    }

    /// <summary>Writes R's leading rows, with the columns back in their first order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteR(in NativeMatrix target, int rank)
    {
        for (int row = 0; row < rank; row++)
        {
            double* from = work.Row(row);
            double* to = target.Row(row);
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
        int width = Vectors<TSimd, TVector>.Padded(rank);
        NativeMatrix q = new(work.Data, work.Rows, width, Vectors<TSimd, TVector>.Stride(rank));
        new Span<double>(q.Data, (int)(q.Rows * q.RowStride)).Clear();
        for (int step = rank - 1; step >= 0; step--)
        {
            q[step, step] = 1;
            if (!IsBlocked)
            {
                Reflect(step, q, q.Columns);
            }
            else if (step % Panel == 0)
            {
                ApplyPanel(step, Math.Min(Panel, rank - step), q, step, isTrailing: false);
            }
        }

        Vectors<TSimd, TVector>.Copy(q.Block(0, 0, q.Rows, rank).Transposed, target);
    }

    private static long OwnLength(int rows, int columns)
    {
        long workAndNorms = (rows + 1L) * Vectors<TSimd, TVector>.Stride(columns);
        long reflectorsAndTaus = (rows + 1L) * Math.Min(rows, columns);
        return (workAndNorms + reflectorsAndTaus + columns + 7) & -8;
    }

    /// <summary>
    /// Writes the squared norm of each column of a block that is whole vectors wide, and returns their sum.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Measure(in NativeMatrix block, double* squares)
    {
        TVector total = default;
        nint stride = block.RowStride;
        for (int column = 0; column < block.Columns; column += TSimd.Lanes)
        {
            TVector even = default;
            TVector odd = default;
            double* at = block.Data + column;
            int left = block.Rows;
            for (; left > 1; left -= 2, at += 2 * stride)
            {
                even = TSimd.MultiplyAdd(TSimd.Load(at), TSimd.Load(at), even);
                odd = TSimd.MultiplyAdd(TSimd.Load(at + stride), TSimd.Load(at + stride), odd);
            }

            if (left > 0)
            {
                even = TSimd.MultiplyAdd(TSimd.Load(at), TSimd.Load(at), even);
            }

            even = TSimd.Add(even, odd);
            TSimd.Store(squares + column, even);
            total = TSimd.Add(total, even);
        }

        return TSimd.Sum(total);
    }

    /// <summary>
    /// The squared norm of all that remains, and its largest column. Eliminated columns and padding count as zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Squares, int Pivot) Survey(int step)
    {
        TVector total = default;
        TVector peak = default;
        int first = step & -TSimd.Lanes;
        for (int column = first; column < work.Columns; column += TSimd.Lanes)
        {
            total = TSimd.Add(total, TSimd.Load(norms + column));
            peak = TSimd.MaxAbs(peak, TSimd.Load(norms + column));
        }

        int largest = Vectors<TSimd, TVector>.IndexOfSize(norms, first, work.Columns, TSimd.Max(peak));
        return (TSimd.Sum(total), Math.Max(step, largest));
    }

    /// <summary>Swaps a pivot column forward and clears it, reflecting the columns before the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int step, int pivot, int end)
    {
        (order[step], order[pivot]) = (order[pivot], order[step]);
        double* v = reflectors.Row(step);
        double* row = work.Data;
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

        double head = v[step];
        double squares = norms[pivot];
        double diagonal = -Math.CopySign(Math.Sqrt(squares), head);
        v[step] = head - diagonal;
        taus[step] = squares < Negligible ? 0 : 1 / (squares - (diagonal * head));
        Reflect(step, work, Math.Min(end, work.Columns));
        work[step, step] = diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reflect(int step, in NativeMatrix matrix, int end)
    {
        int first = step & -TSimd.Lanes;
        NativeMatrix block = matrix.Block(step, first, matrix.Rows - step, end - first);
        Reflector<TSimd, TVector>.Apply(reflectors.Row(step) + step, taus[step], block, norms + first);
    }
}
