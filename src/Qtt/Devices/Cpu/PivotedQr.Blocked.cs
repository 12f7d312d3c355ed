using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

// For a large matrix, a panel's pivots are chosen from a few random sums of its rows, so that the rest can be updated
// by products (Martinsson and others, "Householder QR factorization with randomization for column pivoting").
internal readonly unsafe partial struct PivotedQr<TSimd, TVector>
{
    private const int Panel = 24;
    private const int SketchRows = Panel + 8;

    // A chunk of columns is reflected, measured and sketched while it is in the cache.
    private const int ChunkColumns = 96;

    /// <summary>The random sums, SketchRows × columns.</summary>
    private NativeMatrix Sketch => new(blocked, parts * SketchRows, columns, work.RowStride);

    private NativeMatrix Signs =>
        new(Sketch.Row(Sketch.Rows), SketchRows, work.Rows / parts, Vectors<TSimd, TVector>.Stride(work.Rows / parts));

    private static bool IsLarge(int rows, int columns) =>
        Math.Min(rows, columns) >= 72 && (long)rows * columns >= 12_000;

    private static long BlockedLength(int rows, int columns, int parts)
    {
        if (!IsLarge(rows, columns))
        {
            return 0;
        }

        long sketch = (long)parts * SketchRows * Vectors<TSimd, TVector>.Stride(columns);
        long signs = (long)SketchRows * Vectors<TSimd, TVector>.Stride(rows);
        return sketch
            + signs
            + TrianglesLength(Math.Min(rows, columns), parts)
            + ScratchLength(SketchRows, columns, parts);
    }

    private static long TrianglesLength(long steps, int parts) => parts * parts * Panel * ((steps + Panel) & -8);

    /// <summary>The T of a panel's I − Vᵀ·T·V.</summary>
    private NativeMatrix Triangle(int step, int count) =>
        new(Signs.Row(SketchRows) + (parts * parts * step * Panel), parts * count, parts * count, parts * Panel);

    private (int Rank, double Discarded) FactorBlocked(double threshold, int most)
    {
        DrawSketch();
        for (int step = 0; ; step += Panel)
        {
            int end = Math.Min(step + Panel, steps);
            BringForward(step, end);
            NativeMatrix vectors = VectorsOf(step, end - step);
            for (int row = 0; row < vectors.Rows; row++)
            {
                vectors.RowSpan(row)[..row].Clear();
            }

            for (int k = step; k < end; k++)
            {
                int pivot = k + TensorPrimitives.IndexOfMax(new ReadOnlySpan<double>(norms + k, end - k));
                Eliminate(k, pivot, step + Panel);
            }

            FormTriangle(step, end - step);
            ApplyPanel(step, end - step, work, step + Panel, isTrailing: true);
            double rest = Summed.Magnitudes(new ReadOnlySpan<double>(norms + end, columns - end));
            if (end >= most || Math.Sqrt(rest) <= threshold)
            {
                return Trim(end, rest, threshold, most);
            }
        }
    }

    private void DrawSketch()
    {
        ulong bits = 0x9E3779B97F4A7C15;
        foreach (ref double sign in new Span<double>(Signs.Data, (int)(SketchRows * Signs.RowStride)))
        {
            bits = (bits * 6364136223846793005) + 1442695040888963407;
            sign = ((long)bits >> 40) * (1.0 / (1 << 23));
        }

        SumRows(work.Block(0, 0, work.Rows, columns), Sketch, threads);
    }

    private void SumRows(in NativeMatrix block, in NativeMatrix sums, int ownThreads)
    {
        NativeMatrix signs = Signs.Block(0, 0, SketchRows, block.Rows / parts);
        for (int part = 0; part < parts; part++)
        {
            NativeMatrix own = block.Part(part, parts);
            Gemm<TSimd, TVector>.Multiply(signs, own, sums.Part(part, parts), 1, 0, Repeat.Once, ownThreads);
        }
    }

    /// <summary>
    /// Drops the last rows of R where a panel went further than it had to. The rest is a squared norm.
    /// </summary>
    private (int Rank, double Discarded) Trim(int rank, double rest, double threshold, int most)
    {
        while (rank > 1)
        {
            double more = rest + work.Block(parts * (rank - 1), 0, parts, columns).Squares();
            bool drop = rank > most || Math.Sqrt(more) <= threshold;
            if (!drop)
            {
                break;
            }

            rest = more;
            rank--;
        }

        return (rank, Math.Sqrt(rest));
    }

    /// <summary>Moves the columns that a pivoted QR of the sketch picks into the panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BringForward(int step, int end)
    {
        double* scratch = Triangle(0, 0).Data + TrianglesLength(steps, parts);
        PivotedQr<TSimd, TVector> small = new(SketchRows, columns - step, parts, scratch, 1);
        small.Load(Sketch.Block(0, step, Sketch.Rows, columns - step), out _);
        small.Factor(-1, end - step);
        Span<int> from = stackalloc int[Panel];
        for (int k = 0; k < end - step; k++)
        {
            // An earlier swap may have moved the column that is wanted.
            from[k] = step + small.order[k];
            while (from[k] < step + k)
            {
                from[k] = from[from[k] - step];
            }

            (order[step + k], order[from[k]]) = (order[from[k]], order[step + k]);
            (norms[step + k], norms[from[k]]) = (norms[from[k]], norms[step + k]);
        }

        for (int row = 0; row < work.Rows; row++)
        {
            double* entries = work.Row(row);
            for (int k = 0; k < end - step; k++)
            {
                (entries[step + k], entries[from[k]]) = (entries[from[k]], entries[step + k]);
            }
        }
    }

    private void FormTriangle(int step, int count)
    {
        NativeMatrix v = VectorsOf(step, count);
        NativeMatrix t = Triangle(step, count);
        Gemm<TSimd, TVector>.Multiply(v, v.Transposed, t, 1, 0, Repeat.Once, 1);
        for (int k = 0; k < t.Rows; k++)
        {
            double tau = taus[step + (k / parts)];

            // Row k still holds the overlaps of reflector k with those before it.
            for (int row = 0; row < k; row++)
            {
                double sum = 0;
                for (int inner = row; inner < k; inner++)
                {
                    sum += t[row, inner] * t[k, inner];
                }

                t[row, k] = -tau * sum;
            }

            t.RowSpan(k)[..k].Clear();
            t[k, k] = tau;
        }
    }

    /// <summary>
    /// Reflects a matrix from a column on: by the panel's Qᵀ if it is the trailing one, and else by its Q.
    /// </summary>
    private void ApplyPanel(int step, int count, NativeMatrix matrix, int first, bool isTrailing)
    {
        PivotedQr<TSimd, TVector> self = this;
        int width = matrix.Columns - first;
        double flops = 4.0 * parts * Panel * (matrix.Rows - (parts * step)) * width;
        if (threads > 1 && flops > Threads.WorthwhileFlops)
        {
            Threads.Split(width, Panel, threads, ApplyShare);
        }
        else
        {
            ApplyChunks(step, count, matrix, first, width, isTrailing);
        }

        void ApplyShare(int start, int length) =>
            self.ApplyChunks(step, count, matrix, first + start, length, isTrailing);
    }

    [SkipLocalsInit]
    private void ApplyChunks(int step, int count, in NativeMatrix matrix, int first, int width, bool isTrailing)
    {
        double* space = stackalloc double[(2 * parts * Panel * ChunkColumns) + 8];
        double* aligned = (double*)(((nint)space + 63) & ~63);
        NativeMatrix v = VectorsOf(step, count);
        NativeMatrix t = Triangle(step, count);
        for (int column = first; column < first + width; column += ChunkColumns)
        {
            int chunkWidth = Math.Min(ChunkColumns, first + width - column);
            NativeMatrix chunk = matrix.Block(parts * step, column, v.Columns, chunkWidth);
            NativeMatrix overlaps = new(aligned, v.Rows, chunk.Columns, ChunkColumns);
            NativeMatrix update = overlaps.Moved(parts * Panel * ChunkColumns);
            Gemm<TSimd, TVector>.Multiply(v, chunk, overlaps, 1, 0, Repeat.Once, 1);
            Gemm<TSimd, TVector>.Multiply(isTrailing ? t.Transposed : t, overlaps, update, 1, 0, Repeat.Once, 1);
            Gemm<TSimd, TVector>.Multiply(v.Transposed, update, chunk, -1, 1, Repeat.Once, 1);
            if (isTrailing)
            {
                NativeMatrix below = chunk.Block(v.Rows, 0, chunk.Rows - v.Rows, chunk.Columns);
                Measure(below, norms + column);
                SumRows(below, Sketch.Block(0, column, Sketch.Rows, chunk.Columns), 1);
            }
        }
    }
}
