using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// Householder QR with column pivoting, which stops as soon as what is left is small enough. A complex matrix has two
/// parts: each row of real parts is followed by its imaginary parts, and so it is in the factors.
/// </summary>
internal readonly unsafe partial struct PivotedQr<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    private readonly NativeMatrix work;
    private readonly NativeMatrix reflectors;
    private readonly double* norms;
    private readonly double* taus;
    private readonly int* order;
    private readonly double* blocked;
    private readonly int columns;
    private readonly int parts;
    private readonly int steps;
    private readonly int threads;
    private readonly bool isBlocked;

    /// <summary>
    /// Lays out the factorization of a matrix of this shape in <see cref="ScratchLength"/> aligned doubles.
    /// </summary>
    public PivotedQr(int rows, int columns, int parts, double* scratch, int threads)
    {
        int stride = Vectors<TSimd, TVector>.Stride(columns);
        this.columns = columns;
        this.parts = parts;
        this.threads = threads;
        steps = Math.Min(rows, columns);
        work = new(scratch, parts * rows, Vectors<TSimd, TVector>.Padded(columns), stride);
        norms = work.Row(work.Rows);
        reflectors = new(norms + stride, parts * steps, work.Rows, work.Rows);
        taus = reflectors.Row(reflectors.Rows);
        order = (int*)(taus + steps);
        blocked = scratch + OwnLength(rows, columns, parts);
        isBlocked = IsLarge(rows, columns);
    }

    /// <summary>A whole number of cache lines.</summary>
    public static long ScratchLength(int rows, int columns, int parts) =>
        OwnLength(rows, columns, parts) + BlockedLength(rows, columns, parts);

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

        int most = Math.Min(steps, maxRank);
        if (isBlocked)
        {
            return FactorBlocked(threshold, most);
        }

        for (int step = 0; ; step++)
        {
            (double squares, int pivot) = Survey(step);
            if (step == most || (step > 0 && Math.Sqrt(squares) <= threshold))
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
        for (int row = 0; row < parts * rank; row++)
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
            q[parts * step, step] = 1;
            if (!isBlocked)
            {
                Reflect(step, q, q.Columns);
            }
            else if (step % Panel == 0)
            {
                ApplyPanel(step, Math.Min(Panel, rank - step), q, step, isTrailing: false);
            }
        }

        for (int part = 0; part < parts; part++)
        {
            NativeMatrix own = q.Block(0, 0, q.Rows, rank).Part(part, parts);
            Vectors<TSimd, TVector>.Copy(own.Transposed, target.Part(part, parts));
        }
    }

    private static long OwnLength(int rows, int columns, int parts)
    {
        long workAndNorms = ((parts * rows) + 1L) * Vectors<TSimd, TVector>.Stride(columns);
        long reflectorsAndTaus = (((long)parts * parts * rows) + 1) * Math.Min(rows, columns);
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
        int top = parts * step;
        double* v = reflectors.Row(top);
        double* row = work.Data;
        nint stride = work.RowStride;
        int index = 0;
        for (; index < top; index++, row += stride)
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

        Householder reflection = Householder.Of(VectorsOf(step, 1), norms[pivot]);
        taus[step] = reflection.Tau;
        Reflect(step, work, Math.Min(end, work.Columns));

        // In a real matrix these are one place.
        work[top + parts - 1, step] = reflection.Imaginary;
        work[top, step] = reflection.Real;
    }

    /// <summary>The real reflectors of so many steps, from the first one's row on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private NativeMatrix VectorsOf(int step, int count) =>
        reflectors.Block(parts * step, parts * step, parts * count, work.Rows - (parts * step));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reflect(int step, in NativeMatrix matrix, int end)
    {
        int first = step & -TSimd.Lanes;
        NativeMatrix block = matrix.Block(parts * step, first, matrix.Rows - (parts * step), end - first);
        Reflector<TSimd, TVector>.Apply(VectorsOf(step, 1), taus[step], block, norms + first);
    }
}
