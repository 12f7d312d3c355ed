using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Problems;

/// <summary>
/// Finds out what rank a function needs, for a small share of what building it would cost, from ever larger samples of
/// its unfoldings.
/// </summary>
/// <param name="function">What is to be built.</param>
/// <param name="allowed">The error that a train may have.</param>
/// <param name="inMean">Whether that is over the whole grid, or after any one prefix.</param>
/// <param name="most">The highest rank to look for.</param>
/// <param name="limits">What the search may use.</param>
internal sealed class RankScout(GridFunction function, double allowed, bool inMean, int most, WorkspaceLimits limits)
{
    /// <summary>To see a higher rank takes more than a second.</summary>
    public const int FarthestSight = 1024;

    private const int Fewest = 64;
    private const int CheapSide = 512;

    // Along a jump only a part of the prefixes and suffixes tell anything, so there must be several for each rank.
    private const int Surplus = 3;

    // So many sites on either side of a bond are tried.
    private const int Reach = 16;

    // A rank that grows by less than this, when its sample doubles or its prefixes grow longer, has been found.
    private const double Growth = 1.2;

    // A rank that is only extrapolated from its growth must pass the most by this factor.
    private const double Doubt = 3;

    // The ranks of smaller samples scatter too much.
    private const int LeastToExtrapolate = 2048;

    private readonly PartialPoints points = new(function);
    private readonly Grid grid = function.Grid;
    private readonly Random random = new FastRandom(0);

    // The values and their factorization take about four copies.
    private readonly int largestSide = (int)
        Math.Max(Fewest, Math.Min(Math.Max(CheapSide, Surplus * most), Math.Sqrt(limits.Bytes / 64.0)));

    /// <summary>The highest rank found near a bond, or near the first that could pass the most, where interleaved
    /// digits have theirs. One above the most is an extrapolation, and may be infinite.</summary>
    public double Near(int bond) =>
        Among((other, place) => place < Reach || Math.Abs(other - bond) <= Reach, likeliest: bond);

    /// <summary>The same for the bonds up to the last.</summary>
    public double UpTo(int last) => Among((bond, _) => bond <= last, likeliest: 0);

    /// <summary>
    /// The test gets a bond and its place among those that could pass. If all look alike, the likeliest is tried.
    /// </summary>
    private double Among(Func<int, int, bool> isWanted, int likeliest)
    {
        double[] logBefore = [0, .. grid.ModeSizes.Select(mode => Math.Log(mode))];
        for (int bond = 1; bond < logBefore.Length; bond++)
        {
            logBefore[bond] += logBefore[bond - 1];
        }

        bool CouldPass(int bond) => Math.Min(logBefore[bond], logBefore[^1] - logBefore[bond]) > Math.Log(most + 0.5);
        int[] bonds = [.. Enumerable.Range(0, logBefore.Length).Where(CouldPass).Where(isWanted)];
        if (bonds.Length == 0)
        {
            return 0;
        }

        using Workspace workspace = Device.Cpu.Open(limits);
        double rank = AtRandom(workspace, [.. bonds.OrderBy(bond => Math.Abs(bond - likeliest))]);

        // Where the variables' digits alternate, a curve of jumps is in ever fewer of the prefixes.
        return rank > most || grid.IsSerial ? rank : Math.Max(rank, AlongPivots(workspace, bonds[0], bonds[^1]));
    }

    /// <summary>Doubles uniform samples, and keeps a third of the bonds each time.</summary>
    private double AtRandom(Workspace workspace, int[] bonds)
    {
        int before = 0;
        for (int side = Math.Min(2 * Fewest, largestSide); ; side = Math.Min(2 * side, largestSide))
        {
            int[] left = function.Uniform(side, random);
            int[] right = function.Uniform(side, random);
            UnfoldingSample At(int bond) =>
                Sample(workspace, points.At(bond, left, leftward: false), right, bond, chance: 1.0 / side);

            (int Bond, UnfoldingSample Sample)[] found =
            [
                .. bonds.Select(bond => (bond, At(bond))).OrderByDescending(one => (one.Item2.Rank, one.Item2.Excess)),
            ];
            UnfoldingSample best = found[0].Sample;
            if (best.IsCapped)
            {
                return best.ExtrapolatedRank();
            }

            bool isLargeSample = side >= LeastToExtrapolate && side < largestSide;
            if (isLargeSample && LimitOfGrowth(before, best.Rank) is double limit && limit > Doubt * most && MayJump())
            {
                return limit;
            }

            if (side == largestSide || best.Rank < Growth * before || best.Rank < side / 16)
            {
                return best.Rank;
            }

            before = best.Rank;
            bonds = [.. found.Take(Math.Max(1, found.Length / 3)).Select(one => one.Bond)];
        }
    }

    /// <summary>
    /// Along a jump or a kink, 1/rank = c/side + 1/limit, as when coupons are collected. A smooth function's rank can
    /// level off without notice.
    /// </summary>
    private static double LimitOfGrowth(int onHalfTheSide, int rank) =>
        1 / Math.Max(0, (2.0 / rank) - (1.0 / onHalfTheSide));

    private bool MayJump() => function.CallsDelegate || function.IsRough();

    /// <summary>Follows the prefixes that tell most, a few digits at a time.</summary>
    private double AlongPivots(Workspace workspace, int first, int last)
    {
        int bond = Math.Max(0, first - Reach);
        HostMatrix prefixes = points.At(bond, function.Uniform(bond == 0 ? 1 : Fewest, random), leftward: false);
        double chance = 1.0 / prefixes.Rows;
        int highest = 0;
        while (bond < last)
        {
            int wanted = Math.Max(Fewest, Math.Min(largestSide, (Surplus + 1) * prefixes.Rows));
            do
            {
                prefixes = points.Extend(prefixes, bond, leftward: false);
                chance /= grid.ModeSizes[bond++];
            } while (bond < last && (long)prefixes.Rows * grid.ModeSizes[bond] <= wanted);

            prefixes = Thinned(prefixes);
            UnfoldingSample sample = Sample(
                workspace,
                prefixes,
                function.Uniform(Math.Max(Fewest, prefixes.Rows), random),
                bond,
                chance
            );
            if (sample.IsCapped)
            {
                return sample.ExtrapolatedRank();
            }

            if (bond > first && sample.Rank < highest / Growth)
            {
                break;
            }

            highest = Math.Max(highest, sample.Rank);
            prefixes = PartialPoints.Rows(prefixes, sample.Pivots());
        }

        return highest;
    }

    /// <summary>
    /// The suffixes are those of uniform points. The chance is the share of the grid that a prefix stands for.
    /// </summary>
    private UnfoldingSample Sample(Workspace workspace, HostMatrix prefixes, int[] uniform, int bond, double chance)
    {
        HostMatrix suffixes = points.At(bond, uniform, leftward: true);
        double threshold = allowed * Math.Sqrt(suffixes.Rows / (inMean ? chance : 1));
        Cut cut = new(threshold, 8 * Precision.LeftByQr, most);
        return UnfoldingSample.Of(workspace, points, prefixes, suffixes, bond, cut);
    }

    private HostMatrix Thinned(HostMatrix set)
    {
        int[] rows = [.. Enumerable.Range(0, set.Rows)];
        random.Shuffle(rows);
        return set.Rows <= largestSide ? set : PartialPoints.Rows(set, rows[..largestSide]);
    }
}
