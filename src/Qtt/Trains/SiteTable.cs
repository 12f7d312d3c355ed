using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>
/// The product of some neighbouring cores for each choice of their digits. A choice's key has the first site's digit
/// varying fastest.
/// </summary>
/// <param name="Sites">The cores' sites, from the last to the first.</param>
/// <param name="Modes">Their mode sizes, in that order.</param>
/// <param name="First">The matrix of key 0.</param>
/// <param name="Step">From one key's matrix to the next.</param>
internal readonly record struct SiteTable(int[] Sites, int[] Modes, HostMatrix First, int Step)
{
    // Up to so many vectors in a matrix, a product for each point beats sorting the points by their keys.
    private const int MostVectorsApart = 64;

    public int KeyCount { get; } = Modes.Aggregate(1, (count, mode) => count * mode);

    public static SiteTable Of(Core core, int site) => new([site], [core.Mode], core.Slice(0), core.RightRank);

    /// <summary>Its values are in the memory, which the caller gives back.</summary>
    public static SiteTable Merged(Core[] cores, int firstSite, out Borrowed<double> memory)
    {
        int leftRank = cores[0].LeftRank;
        memory = new Borrowed<double>(cores[0].Values.Length);
        HostMatrix stacked = new(memory.Array, cores[0].Mode * leftRank, cores[0].RightRank);
        for (int row = 0; row < stacked.Rows; row++)
        {
            cores[0].Slice(row / leftRank).Row(row % leftRank).CopyTo(stacked.Row(row));
        }

        foreach (Core core in cores.AsSpan(1))
        {
            using Borrowed<double> before = memory;
            memory = new Borrowed<double>(core.Mode * stacked.Rows * core.RightRank);
            HostMatrix longer = new(memory.Array, core.Mode * stacked.Rows, core.RightRank);
            for (int digit = 0; digit < core.Mode; digit++)
            {
                HostMatrix.Multiply(stacked, core.Slice(digit), longer.RowRange(digit * stacked.Rows, stacked.Rows));
            }

            stacked = longer;
        }

        int[] sites = [.. Enumerable.Range(firstSite, cores.Length).Reverse()];
        int[] modes = Array.ConvertAll(sites, site => cores[site - firstSite].Mode);
        return new SiteTable(sites, modes, stacked.RowRange(0, leftRank), leftRank * stacked.Columns);
    }

    /// <summary>About how many cycles one point of a batch takes, for a table of this shape.</summary>
    public static double CyclesPerPoint(int leftRank, int rightRank, double keys, int batch)
    {
        double vectors = VectorsOf(leftRank, rightRank);
        double together = 40 + (0.6 * vectors) + ((150 + (3 * vectors)) * keys / batch);
        return IsDoneApart(leftRank, rightRank, keys, batch) ? 8 + (1.5 * vectors) : together;
    }

    /// <summary>Whether a batch's points are multiplied one by one, and not in groups of one key.</summary>
    public bool IsDoneApart(int batch) => IsDoneApart(First.Rows, First.Columns, KeyCount, batch);

    public HostMatrix At(int key) =>
        new(First.Values, First.Offset + (key * Step), First.Rows, First.Columns, First.RowStride, 1);

    private static bool IsDoneApart(int leftRank, int rightRank, double keys, int batch) =>
        VectorsOf(leftRank, rightRank) <= MostVectorsApart || keys > batch;

    private static long VectorsOf(int leftRank, int rightRank) => leftRank * ((rightRank + 7L) / 8);
}
