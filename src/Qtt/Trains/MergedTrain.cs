using Qtt.Devices.Cpu;
using Qtt.Grids;

namespace Qtt.Trains;

/// <summary>
/// A train made ready for many points: neighbouring cores are merged into tables wherever that saves more than it
/// costs. The first table holds all short prefixes, and the last all short suffixes.
/// </summary>
internal sealed class MergedTrain : IDisposable
{
    private const int MostKeys = 1 << 12;

    // The tables may take twice the room of their cores, or their share of this many doubles.
    private const double SpareRoom = 1 << 21;

    // Writing a table's entry, beside the products that give it.
    private const double CyclesPerEntry = 1;
    private const double CyclesPerProduct = 200;

    private readonly List<Borrowed<double>> memory = [];

    /// <summary>With no points to expect, nothing is merged, and no value depends on how many are asked for.</summary>
    public MergedTrain(BalancedTrain train, int expectedPoints = 0, int threads = 1)
    {
        Exponent = train.Exponent;
        Core[] cores = train.Cores;
        Range[] runs = expectedPoints > 0 ? Cheapest(cores, expectedPoints) : [];
        Tables = runs.Length > 0 ? new SiteTable[runs.Length] : [.. cores.Select(SiteTable.Of)];
        Threads.For(runs.Length, threads, index =>
            Tables[index] = TableOf(cores[runs[index]], runs[index].Start.Value)
        );
        Widest = cores.Max(core => core.RightRank);
    }

    public SiteTable[] Tables { get; }

    public long Exponent { get; }

    /// <summary>No rank between two tables is higher.</summary>
    public int Widest { get; }

    public void Dispose()
    {
        memory.ForEach(borrowed => borrowed.Dispose());
        memory.Clear();
    }

    /// <summary>The runs of sites for which the tables and the points together take the fewest cycles.</summary>
    private static Range[] Cheapest(Core[] cores, int points)
    {
        int batch = PointBatch.CountFor(cores.Length);
        double[] costs = [0, .. Enumerable.Repeat(double.PositiveInfinity, cores.Length)];
        int[] starts = new int[cores.Length + 1];
        for (int start = 0; start < cores.Length; start++)
        {
            int leftRank = cores[start].LeftRank;
            double keys = 1;
            double room = 0;
            double making = 0;
            for (int site = start; site < cores.Length; site++)
            {
                Core core = cores[site];
                keys *= core.Mode;
                room += Math.Max(2.0 * core.Values.Length, SpareRoom / cores.Length);
                double entries = keys * leftRank * core.RightRank;
                if (site > start)
                {
                    if (keys > MostKeys || entries > room || site - start > int.Log2(MostKeys))
                    {
                        break;
                    }

                    double vectors = keys * leftRank * core.LeftRank * Math.Ceiling(core.RightRank / 8.0);
                    making += (0.6 * vectors) + (CyclesPerEntry * entries) + (CyclesPerProduct * core.Mode);
                }

                double reading = points * SiteTable.CyclesPerPoint(leftRank, core.RightRank, keys, batch);
                if (costs[start] + making + reading < costs[site + 1])
                {
                    costs[site + 1] = costs[start] + making + reading;
                    starts[site + 1] = start;
                }
            }
        }

        Stack<Range> runs = [];
        for (int end = cores.Length; end > 0; end = starts[end])
        {
            runs.Push(starts[end]..end);
        }

        return [.. runs];
    }

    private SiteTable TableOf(Core[] cores, int firstSite)
    {
        if (cores.Length == 1)
        {
            return SiteTable.Of(cores[0], firstSite);
        }

        SiteTable table = SiteTable.Merged(cores, firstSite, out Borrowed<double> borrowed);
        lock (memory)
        {
            memory.Add(borrowed);
        }

        return table;
    }
}
