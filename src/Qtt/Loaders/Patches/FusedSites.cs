using Qtt.Devices.Jobs;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>
/// The sites from some depth on, with neighbours taken as one. At a patch's low ranks a factorization costs little more
/// for twice the rows, so half as many are much faster. The last digit of a fused site varies slowest.
/// </summary>
internal sealed class FusedSites
{
    private const int LargestMode = 4;

    // The first site of each fused one, and then the end.
    private readonly List<int> starts;

    public FusedSites(SiteWeights all, int depth)
    {
        starts = [all.Count];
        List<int> modes = [];
        List<double> weights = [];
        for (int site = all.Count - 1; site >= depth; site--)
        {
            if (modes.Count == 0 || modes[0] * (long)all.ModeSizes[site] > LargestMode)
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
    }

    public JobSites Sites { get; }

    /// <summary>The fused site that ends with a site, or −1.</summary>
    public int EndingAt(int site) => Math.Max(0, starts.BinarySearch(site + 1)) - 1;

    public PackedCores Pack(IReadOnlyList<Core> cores)
    {
        static Core Then(Core later, Core earlier) =>
            new(later.LeftRank, later.Mode * earlier.Mode, earlier.RightRank, (later.Tall * earlier.Wide).Values);

        Core Fused(int index) => Core.Mirrored(cores.Take(starts[index]..starts[index + 1])).Aggregate(Then);

        return PackedCores.Of([.. Enumerable.Range(0, Sites.Count).Select(Fused)], Sites);
    }
}
