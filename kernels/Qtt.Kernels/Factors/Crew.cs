using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// Where a group's threads leave partial sums: at the start of shared memory, whatever the matrix's size.
/// </summary>
internal readonly struct Partials(int columns, int threads, int planes = 1)
{
    /// <summary>For a <see cref="GroupReduction"/>, which may also overwrite the two rows of partial sums.</summary>
    public const long Area = 0;

    public const long Products = GroupReduction.Length;

    /// <summary>A place for each thread or each column, and a few to spare.</summary>
    public int Length { get; } = (Math.Max(threads, columns + 1) + 7) & ~7;

    public long Squares => Products + Length;

    /// <summary>The imaginary parts of the products, if there are two planes.</summary>
    public long Imaginary => Squares + Length;

    public long End => Squares + (planes * Length);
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
        // With more parts, adding them up would take longer than each does.
        int balanced = Math.Min((quads + 3) & ~3, 4 + (int)Math.Sqrt(8.0 * quads));
        int parts = Math.Max(1, Math.Min(Group.DimX / Math.Max(1, columns), balanced));
        return new Crew(columns, parts >= 4 ? parts & ~3 : parts);
    }

    public long PlaceOf(long partials, int column, int part) => partials + ((column * Parts) + part);

    public double Sum(Slab shared, long partials, int column)
    {
        long first = PlaceOf(partials, column, 0);
        if (Parts < 4)
        {
            double second = shared[first + Math.Min(Parts - 1, 1)];
            double third = shared[first + (Parts - 1)];
            return shared[first] + (Parts > 1 ? second : 0.0) + (Parts > 2 ? third : 0.0);
        }

        Quad sums = shared.Quads[first >> 2];
        for (long at = (first >> 2) + 1; at < (first + Parts) >> 2; at++)
        {
            sums = sums.Plus(shared.Quads[at]);
        }

        return sums.Sum;
    }

    /// <summary>The column whose squares sum to most, and the sum of all. Every thread must call.</summary>
    public Reduced Survey(Slab shared, Partials partials)
    {
        Posts posts = Posts.For(Partials.Products, Math.Min(Columns, partials.Length / 2));
        for (int place = Group.IdxX; place < posts.Length; place += Group.DimX)
        {
            Reduced found = default;
            for (int column = place; column < Columns; column += (int)posts.Length)
            {
                double sum = Sum(shared, partials.Squares, column);
                found = found.With(Ranking.Of(sum, column), sum);
            }

            posts.Write(shared, place, found);
        }

        return GroupReduction.OfMany(shared, Partials.Area, posts);
    }
}
