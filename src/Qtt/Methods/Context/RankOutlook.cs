using Qtt.Problems;

namespace Qtt.Methods;

/// <summary>Whether a whole function can reach its tolerance within a rank. Each answer is sought once.</summary>
internal sealed class RankOutlook(GridFunction function, LoadSettings settings)
{
    /// <summary>A recursion's or a product's rank from which a look ahead costs little beside the work.</summary>
    public const int RankWorthALook = 256;

    /// <summary>
    /// One step at a higher rank takes minutes, so a build goes there only if a cap says that it may.
    /// </summary>
    public const int HighestUnasked = 4096;

    /// <summary>A result that cannot converge is only for looking at, so it should come quickly.</summary>
    public const int RankOfHopelessFunction = 64;

    /// <summary>The same for a recursion, which takes many sweeps.</summary>
    public const int RankOfHopelessRecursion = 24;

    /// <summary>A scout's factorization leaves more than the best one would, but not this many times more.</summary>
    public const double Margin = 3;

    // A train, its source and a factorization take at least so many bytes for the square of their rank.
    private const double BytesPerSquare = 80;

    private readonly Dictionary<int, double> needed = [];

    /// <summary>The middle one of the bonds whose ranks are near the highest.</summary>
    public static int WidestBond(IEnumerable<int> rightRanks)
    {
        int[] ranks = [.. rightRanks];
        double high = 0.7 * ranks.Max();
        int[] sites = [.. Enumerable.Range(0, ranks.Length).Where(site => ranks[site] >= high)];
        return sites[sites.Length / 2] + 1;
    }

    /// <summary>Whether it was seen that no train within the cap can converge. The bond is where to look.</summary>
    public bool Exceeds(int cap, int bond) => cap <= RankScout.FarthestSight && Needed(cap, bond) > cap;

    public bool WasSeenToExceed(int cap) => needed.Any(entry => entry.Key >= cap && entry.Value > entry.Key);

    /// <summary>Whether a build with no cap of its own should give up.</summary>
    public bool IsOutOfReach(int bond)
    {
        double affordable = Math.Min(HighestUnasked, Math.Sqrt(settings.Bytes / BytesPerSquare));
        int sight = (int)Math.Min(affordable, RankScout.FarthestSight);
        return settings.MaxRank is null && Needed(sight, bond) > affordable;
    }

    private double Needed(int most, int bond)
    {
        if (!needed.TryGetValue(most, out double rank))
        {
            // The RMS value of a concentrated function is not known, but it is below the largest.
            double allowed = Math.Max(Precision.Acceptable(settings.Tolerance) * function.Peak, function.Noise);
            rank = new RankScout(function, Margin * allowed, inMean: true, most, settings.Limits).Near(bond);
            needed[most] = rank;
        }

        return rank;
    }
}

/// <summary>Ends an attempt, from within its recursion, whose function was seen to need too high a rank.</summary>
internal sealed class OutOfReachException : Exception;
