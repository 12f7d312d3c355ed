namespace Qtt.Kernels;

/// <summary>
/// A matrix whose columns are cut into quads, with zeros after the last row. Several threads share a column, each
/// taking every so many of its quads. It starts at a multiple of four.
/// </summary>
internal readonly record struct QuadMatrix(long Start, int Quads, long QuadStride, long ColumnStride)
{
    public long End => Start + (Quads * QuadStride);

    /// <summary>Threads on neighbouring columns read neighbouring quads.</summary>
    public static QuadMatrix Of(long start, int quads, int columns) => new(start, quads, 4L * columns, 4);

    public static int QuadsFor(int rows) => (int)((rows + 3L) >> 2);

    public long QuadAt(long quad, long column) => Start + (quad * QuadStride) + (column * ColumnStride);

    public long At(int row, int column) => QuadAt(row >> 2, column) + (row & 3);

    public QuadMatrix QuadRange(int first, int count) => new(QuadAt(first, 0), count, QuadStride, ColumnStride);

    /// <summary>Some quads of one column: from the first, every so many.</summary>
    public Strand StrandOf(int column, int first, int every) =>
        new(QuadAt(first, column) >> 2, (every * QuadStride) >> 2, QuadAt(Quads, column) >> 2);

    /// <summary>Copies a thread's quads of a column from the heap, over the unit, and sums their squares.</summary>
    public double Load(Slab heap, Slab work, HeapMatrix source, int rows, double unit, int column, int part, int parts)
    {
        double squares = 0;
        for (int quad = part; quad < Quads; quad += parts)
        {
            int spare = rows - 1 - (4 * quad);
            long at = source.At(4 * quad, column);
            double second = heap[at + (Math.Min(spare, 1) * source.RowStride)];
            double third = heap[at + (Math.Min(spare, 2) * source.RowStride)];
            double fourth = heap[at + (Math.Min(spare, 3) * source.RowStride)];
            Quad entries = new(
                heap[at] / unit,
                spare >= 1 ? second / unit : 0.0,
                spare >= 2 ? third / unit : 0.0,
                spare >= 3 ? fourth / unit : 0.0
            );
            work.Quads[QuadAt(quad, column) >> 2] = entries;
            squares += entries.Dot(entries);
        }

        return squares;
    }
}

/// <summary>
/// One thread's quads of a column, counted in quads. Two strands that meet in an operation have as many.
/// </summary>
internal readonly record struct Strand(long Start, long Step, long End)
{
    /// <summary>The same quads of another column, in a matrix whose columns are neighbours.</summary>
    public Strand Moved(int columns) => new(Start + columns, Step, End + columns);

    public double Dot(Slab work, Strand other)
    {
        double sum = 0;
        long there = other.Start;
        for (long here = Start; here < End; here += Step, there += other.Step)
        {
            Quad own = work.Quads[here];
            sum += own.Dot(work.Quads[there]);
        }

        return sum;
    }

    /// <summary>The product with i times the other, which is the imaginary part of Σ conj(other)·this.</summary>
    public double ImaginaryDot(Slab work, Strand other)
    {
        double sum = 0;
        long there = other.Start;
        for (long here = Start; here < End; here += Step, there += other.Step)
        {
            Quad own = work.Quads[here];
            Quad others = work.Quads[there];
            sum += own.Dot(others.TimesI);
        }

        return sum;
    }

    /// <summary>Takes off a multiple of i times the other.</summary>
    public void SubtractImaginary(Slab work, double factor, Strand other)
    {
        long there = other.Start;
        for (long here = Start; here < End; here += Step, there += other.Step)
        {
            Quad own = work.Quads[here];
            Quad taken = work.Quads[there];
            work.Quads[here] = own.Minus(taken.TimesI.Times(factor));
        }
    }

    /// <summary>Takes off a multiple of the other, and returns the squared norm of what is left.</summary>
    public double Subtract(Slab work, double factor, Strand other)
    {
        double squares = 0;
        long there = other.Start;
        for (long here = Start; here < End; here += Step, there += other.Step)
        {
            Quad own = work.Quads[here];
            Quad taken = work.Quads[there];
            Quad rest = own.Minus(taken.Times(factor));
            work.Quads[here] = rest;
            squares += rest.Dot(rest);
        }

        return squares;
    }
}
