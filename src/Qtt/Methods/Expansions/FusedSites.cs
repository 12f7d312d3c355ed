using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// The sites from some depth on, with neighbours taken as one. At low ranks a factorization costs little more
/// for twice the rows, so half as many are much faster. The last digit of a fused site varies slowest.
/// </summary>
internal sealed class FusedSites
{
    private const int LargestMode = 4;

    // The train's two end sites have a bond of 1 on one side, and so room for more digits.
    private const int LargestModeAtEnd = 16;

    // The first site of each fused one, and then the end.
    private readonly List<int> starts;

    public FusedSites(SiteWeights all, int depth)
    {
        starts = [all.Count];
        List<int> modes = [];
        List<double> weights = [];
        for (int site = all.Count - 1; site >= depth; site--)
        {
            bool isAtEnd =
                modes.Count == 1 || (depth == 0 && PointsOf(all, starts[Math.Min(1, modes.Count)]) <= LargestModeAtEnd);
            int largest = isAtEnd ? LargestModeAtEnd : LargestMode;
            if (modes.Count == 0 || modes[0] * (long)all.ModeSizes[site] > largest)
            {
                starts.Insert(0, site);
                modes.Insert(0, 1);
                weights.Insert(0, 1);
            }

            starts[0] = site;
            modes[0] *= all.ModeSizes[site];
            weights[0] *= all[site];
        }

        Sites = new JobSites([.. modes], [.. weights]);
        Plain = new JobSites([.. all.ModeSizes.Skip(depth)], all.ForJobs.Weights[depth..]);
    }

    public JobSites Sites { get; }

    /// <summary>The same sites, each by itself.</summary>
    public JobSites Plain { get; }

    /// <summary>
    /// A train on the plain sites. A fused core is that of its last site, if its other digits count as part of its left
    /// bond; each other site then only takes its digit off that bond, which an identity matrix does.
    /// </summary>
    public PackedTrain Split(PackedTrain fused, Func<int, long> identityOfSize)
    {
        int[] ranks = PlainRanks(fused.Ranks);
        long? Borrowed(int site) => EndingAt(starts[0] + site) < 0 ? identityOfSize(ranks[site + 1]) : null;

        return new PackedTrain(fused.Offset, ranks)
        {
            Borrowed = [.. Enumerable.Range(0, Plain.Count).Select(Borrowed)],
        };
    }

    /// <summary>The ranks of <see cref="Split"/>.</summary>
    public int[] PlainRanks(int[] fused)
    {
        int[] ranks = new int[Plain.Count + 1];
        ranks[0] = fused[0];
        for (int site = 0; site < Plain.Count; site++)
        {
            int ended = EndingAt(starts[0] + site);
            ranks[site + 1] = ended < 0 ? ranks[site] * Plain.Modes[site] : fused[ended + 1];
        }

        return ranks;
    }

    /// <summary>The fused site that ends with a site, or −1.</summary>
    public int EndingAt(int site) => Math.Max(0, starts.BinarySearch(site + 1)) - 1;

    public PackedCores Pack(IReadOnlyList<Core> cores)
    {
        static Core Then(Core later, Core earlier) =>
            new(later.LeftRank, later.Mode * earlier.Mode, earlier.RightRank, (later.Tall * earlier.Wide).Values);

        Core Fused(int index) => Core.Mirrored(cores.Take(starts[index]..starts[index + 1])).Aggregate(Then);

        return PackedCores.Of([.. Enumerable.Range(0, Sites.Count).Select(Fused)], Sites);
    }

    private static double PointsOf(SiteWeights all, int leadingSites) =>
        all.ModeSizes.Take(Math.Min(leadingSites, LargestModeAtEnd)).Aggregate(1.0, (points, mode) => points * mode);
}
