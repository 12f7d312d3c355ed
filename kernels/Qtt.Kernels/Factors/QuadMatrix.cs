using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// A matrix whose columns are cut into quads, with zeros after the last row. Several threads share a column, each
/// taking every so many of its quads.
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
        new(QuadAt(first, column), every * QuadStride, QuadAt(Quads, column));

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
            work.Put(QuadAt(quad, column), entries);
            squares += entries.Dot(entries);
        }

        return squares;
    }
}

/// <summary>One thread's quads of a column. Two strands that meet in an operation have as many.</summary>
internal readonly record struct Strand(long Start, long Step, long End)
{
    public double Dot(Slab work, Strand other)
    {
        double sum = 0;
        long there = other.Start;
        for (long here = Start; here < End; here += Step, there += other.Step)
        {
            sum += work.QuadAt(here).Dot(work.QuadAt(there));
        }

        return sum;
    }

    /// <summary>Takes off a multiple of the other, and returns the squared norm of what is left.</summary>
    public double Subtract(Slab work, double factor, Strand other)
    {
        double squares = 0;
        long there = other.Start;
        for (long here = Start; here < End; here += Step, there += other.Step)
        {
            Quad rest = work.QuadAt(here).Minus(work.QuadAt(there).Times(factor));
            work.Put(here, rest);
            squares += rest.Dot(rest);
        }

        return squares;
    }
}

/// <summary>
/// How a group's threads share some columns: task t has part t / Columns of column t % Columns. Each task writes a
/// partial sum, and a column's lie together.
/// </summary>
internal readonly record struct Crew(int Columns, int Parts)
{
    public int Tasks => Columns * Parts;

    /// <summary>From four on, the parts are whole quads.</summary>
    public static Crew For(int columns, int quads)
    {
        int parts = Math.Max(1, Math.Min(Group.DimX / Math.Max(1, columns), (quads + 3) & ~3));
        return new Crew(columns, parts >= 4 ? parts & ~3 : parts);
    }

    public long PlaceOf(long partials, int column, int part) => partials + ((column * Parts) + part);

    public double Sum(Slab work, long partials, int column)
    {
        long first = PlaceOf(partials, column, 0);
        if (Parts < 4)
        {
            double second = work[first + Math.Min(Parts - 1, 1)];
            double third = work[first + (Parts - 1)];
            return work[first] + (Parts > 1 ? second : 0.0) + (Parts > 2 ? third : 0.0);
        }

        double sum = work.QuadAt(first).Sum;
        for (long at = first + 4; at < first + Parts; at += 4)
        {
            sum += work.QuadAt(at).Sum;
        }

        return sum;
    }

    /// <summary>The column whose sum is largest, and the sum of all. Every thread must call.</summary>
    public Reduced Survey(Slab work, long area, long partials)
    {
        for (int lane = Group.IdxX; lane < GroupReduction.Lanes; lane += Group.DimX)
        {
            Reduced found = default;
            for (int column = lane; column < Columns; column += GroupReduction.Lanes)
            {
                double sum = Sum(work, partials, column);
                found = found.With(Ranking.Of(sum, column), sum);
            }

            GroupReduction.Post(work, area, lane, found);
        }

        return GroupReduction.OfLanes(work, area);
    }
}
