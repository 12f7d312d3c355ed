using Qtt.Methods;
using Qtt.Planning;
using Qtt.Problems;

namespace Qtt.Building;

/// <summary>For a build whose ranks were too high, the changes that were seen to bring them within reach.</summary>
internal sealed record Remedies
{
    // A layout is advised only if it needs no more than this, with room for what a scout does not see.
    private const int ComfortableRank = 200;
    private const int SitesScouted = 120;

    // Below this cap, a higher one is the plain cure, and a search for layouts would cost more than the build.
    private const int LowCap = 64;

    // On so many points no rank passes 512. Fewer digits than these are no use to anyone.
    private const double BitsOfSafeGrid = 18;
    private const int FewestBits = 4;

    /// <summary>Whether the layout that the engine would choose needs only a low rank.</summary>
    public bool OtherOrder { get; init; }

    /// <summary>The digits for each variable at which every function fits.</summary>
    public int? Digits { get; init; }

    /// <summary>Whether a higher cap, on the rank or the memory, was seen to be of no use.</summary>
    public bool IsBeyondAnyCap { get; init; }

    public static Remedies ForRank(Problem problem, BuildOptions options, Attempt best, RankOutlook outlook)
    {
        if (options.MaxRank < LowCap)
        {
            return new Remedies();
        }

        bool isCapGiven = best.Stop == StopReason.MaxRank ? options.MaxRank is not null : options.MaxMemory is not null;
        int bond = RankOutlook.WidestBond(best.Draft.Train.Ranks.Append(1));
        return new Remedies
        {
            OtherOrder = SuitsOtherOrder(problem, options),
            Digits = isCapGiven ? null : SafeDigits(problem),
            IsBeyondAnyCap =
                !isCapGiven || (best.Stop == StopReason.MaxRank && outlook.Exceeds(RankScout.FarthestSight, bond)),
        };
    }

    private static bool SuitsOtherOrder(Problem problem, BuildOptions options)
    {
        if (problem.Grid.Dimensions == 1 || problem.Inputs.Count > 0)
        {
            return false;
        }

        Grid best = FormulaOrder.Best(problem.On(new Grid(problem.Grid.Axes)), options.Tolerance);
        if (best.Equals(problem.Grid))
        {
            return false;
        }

        GridFunction function = problem.On(best).Whole;
        double allowed = Math.Max(options.Acceptable * function.Peak, function.Noise);
        int most = Math.Min(ComfortableRank, options.MaxRank ?? ComfortableRank);
        RankScout scout = new(function, allowed, inMean: false, most, options.Limits);
        return scout.UpTo(SitesScouted) <= most;
    }

    private static int? SafeDigits(Problem problem)
    {
        double bitsOfDigit = problem.Grid.Axes.Max(axis => Math.Log2(axis.Base));
        int digits = (int)(BitsOfSafeGrid / problem.Grid.Dimensions / bitsOfDigit);
        bool isUseful = digits * bitsOfDigit >= FewestBits && problem.Grid.Axes.Any(axis => axis.Digits > digits);
        return isUseful && problem.Inputs.Count == 0 ? digits : null;
    }
}
