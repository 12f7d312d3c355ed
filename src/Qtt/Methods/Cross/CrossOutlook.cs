using Qtt.Problems;

namespace Qtt.Methods;

/// <summary>What a sweep of cross interpolation gave, and the errors that it is judged by.</summary>
/// <param name="Ranks">Right of each site.</param>
/// <param name="Misfit">Its errors.</param>
/// <param name="Acceptable">An RMS error above this will not count as converged.</param>
/// <param name="AtPoints">The largest error that a sweep may leave.</param>
internal sealed record SweepRecord(int[] Ranks, Misfit Misfit, double Acceptable, double AtPoints)
{
    public int MaxRank { get; } = Ranks.Max();

    /// <summary>In cubed ranks.</summary>
    public double Work => Ranks.Sum(rank => Math.Pow(rank, 3));
}

/// <summary>Says how far the ranks of cross interpolation may go, and when it should give up.</summary>
internal sealed class CrossOutlook
{
    /// <summary>Without a cap, a function with no structure would fill the memory, slowly.</summary>
    public const int DefaultMaxRank = RankScout.FarthestSight;

    // In cubed ranks: a sweep that costs more than finding out where it would lead, and one that takes seconds.
    private const double WorkWorthALook = 8e7;
    private const double HeavyWork = 4e8;

    // An error this many times too large is not mended by the last few doublings of the rank.
    private const double FarOff = 1000;

    private readonly LoadContext context;
    private readonly GridFunction function;
    private readonly int cap;
    private readonly int rankWorthALook;
    private readonly List<SweepRecord> sweeps = [];
    private bool? isMeanBeyondCap;
    private bool? arePointsBeyondCap;

    public CrossOutlook(LoadContext context, GridFunction function)
    {
        this.context = context;
        this.function = function;
        cap = context.Settings.MaxRank ?? DefaultMaxRank;
        rankWorthALook = (int)Math.Clamp(Math.Cbrt(WorkWorthALook / function.Grid.SiteCount), 32, 128);
        IsHopeless = function.IsWhole && context.Outlook?.WasSeenToExceed(cap) == true;

        // Many global pivots could take one sweep far beyond the rank that is worth a look.
        MaxRank = IsHopeless ? RankForLookingAt : Math.Min(cap, 2 * rankWorthALook);
    }

    /// <summary>For the next sweep.</summary>
    public int MaxRank { get; private set; }

    /// <summary>Whether no rank within the cap will do.</summary>
    public bool IsHopeless { get; private set; }

    /// <summary>Whether the next sweep's cap is only until the ranks have been looked into.</summary>
    public bool HoldsBack => MaxRank < cap && !IsHopeless;

    private int RankForLookingAt => context.Settings.MaxRank ?? rankWorthALook;

    /// <summary>At such a rank, one sweep too many costs more than all before it.</summary>
    public bool IsLarge(int rank) => rank >= rankWorthALook;

    /// <summary>Takes in a sweep that fell short, and says whether more are of no use.</summary>
    public bool GivesUpAfter(SweepRecord sweep, bool isCapped, bool isStalled)
    {
        sweeps.Add(sweep);
        if (!IsLarge(sweep.MaxRank) && !isCapped)
        {
            return false;
        }

        bool isMeanMet = sweep.Misfit.Rms <= sweep.Acceptable / 2;
        if (isMeanMet && sweep.Misfit.Largest > sweep.AtPoints && ArePointsBeyondCap(sweep))
        {
            return true;
        }

        IsHopeless = IsHopeless || (!isMeanMet && IsMeanBeyondCap(sweep)) || IsGoingNowhere(sweep);
        MaxRank = IsHopeless ? RankForLookingAt : cap;

        // Sweeps at a low cap are cheap, and still gain a little.
        bool isFarOff = IsHopeless || sweep.Misfit.Rms > FarOff * sweep.Acceptable;
        return isCapped && isStalled && isFarOff && (IsLarge(sweep.MaxRank) || context.Settings.MaxRank is null);
    }

    /// <summary>A sweep that follows a kink or a jump can be useless at every rank short of the whole of it.</summary>
    private bool IsGoingNowhere(SweepRecord sweep)
    {
        SweepRecord? earlier = sweeps.FindLast(other => 3 * other.MaxRank <= sweep.MaxRank);
        bool isFlat =
            sweep.Misfit.Largest > Math.Max(FarOff * sweep.AtPoints, (earlier ?? sweeps[0]).Misfit.Largest / 10);
        if (!isFlat || sweep.MaxRank < 2 * rankWorthALook || context.Settings.MaxRank is not null)
        {
            return false;
        }

        // A scout sees nothing of a function that lives in a corner. One with many wide bonds cannot wait for the cap.
        bool hasManyWideBonds = sweep.Work > HeavyWork && sweep.Work > 40 * Math.Pow(sweep.MaxRank, 3);
        bool isUnseen = context.Settings.IsFree && hasManyWideBonds && earlier is not null && function.IsRough();
        return isUnseen || ArePointsBeyondCap(sweep);
    }

    private bool IsMeanBeyondCap(SweepRecord sweep) =>
        isMeanBeyondCap ??= ExceedsCap(sweep, RankOutlook.Margin * sweep.Acceptable, inMean: true);

    private bool ArePointsBeyondCap(SweepRecord sweep) =>
        arePointsBeyondCap ??= ExceedsCap(sweep, sweep.AtPoints, inMean: false);

    private bool ExceedsCap(SweepRecord sweep, double allowed, bool inMean) =>
        cap <= RankScout.FarthestSight
        && new RankScout(function, allowed, inMean, cap, context.Settings.Limits).Near(
            RankOutlook.WidestBond(sweep.Ranks)
        ) > cap;
}
