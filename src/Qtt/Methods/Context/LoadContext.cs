using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>What the methods of one attempt share beside their roundings, and the record of what happened.</summary>
internal sealed class LoadContext(RunContext run, TrainEngine engine, LoadSettings settings)
    : Rounder(run, engine, settings)
{
    // A method's worst error is seldom more than so many times the RMS error that it was allowed.
    private const double UsualCrestOfError = 20;

    // A product this wide is as much work as a train of the rank that is worth a look ahead.
    private const int WidthWorthALook = 4 * RankOutlook.RankWorthALook;

    private int unaskedCap = int.MaxValue;

    /// <summary>For the whole function; null if the attempt is to go on whatever the ranks.</summary>
    public RankOutlook? Outlook { get; init; }

    /// <summary>Takes a train that stands for the whole function, in case the time or the calls run out.</summary>
    public Action<BalancedTrain>? KeepDraft { get; init; }

    /// <summary>Where earlier attempts were worst.</summary>
    public Suspects? Suspects { get; init; }

    /// <summary>
    /// For a build of a batch, the card that runs its expansions. Its own engine is then on the host, and only joins
    /// their results.
    /// </summary>
    public ISharedExpander? Shared { get; init; }

    public bool ExpandsOnCard => Shared is not null || Engine.Workspace.WaitsAreCostly;

    public override int MaxRank => Settings.MaxRank ?? unaskedCap;

    /// <summary>The doubles that the host may hold, beside the two copies that an upload takes.</summary>
    public double MostHostEntries => Settings.Bytes / (3.0 * sizeof(double));

    public int Degree { get; private set; }

    public int Patches { get; set; }

    /// <summary>The evaluations of functions of one argument. Those on a grid are counted by the problem.</summary>
    public long Evaluations { get; set; }

    /// <summary>Whether the function itself was seen to need more than a cap allows, whatever the method.</summary>
    public bool IsHopeless { get; private set; }

    public void GiveUp(StopReason limit)
    {
        Reached(limit);
        IsHopeless = true;
    }

    /// <summary>What a method may allow single values: less than the RMS error, if points get little room.</summary>
    public double Tightest(double allowed) =>
        Settings.PointFactor > 0 ? allowed * Math.Min(1, Settings.PointFactor / UsualCrestOfError) : allowed;

    /// <summary>Stops before the host would hold so many doubles.</summary>
    public void RequireHostMemory(double count)
    {
        if (count > MostHostEntries)
        {
            throw new MemoryLimitException();
        }
    }

    /// <summary>
    /// Notes an expansion. Where the planner has another route, one that cannot converge is not even started.
    /// </summary>
    public void UsedDegree(int degree, bool resolved)
    {
        Degree = Math.Max(Degree, degree);
        if (!resolved && Settings is { IsFree: true, IsForLookingAt: false })
        {
            throw new MethodRefusedException($"no series within the largest degree resolves the function");
        }

        if (!resolved)
        {
            Reached(Settings.Series.Degree is null ? StopReason.MaxDegree : StopReason.FixedDegree);
        }

        if (!resolved && Settings.Series is { Degree: null, MaxDegree: null })
        {
            unaskedCap = RankOutlook.RankOfHopelessRecursion;
        }
    }

    /// <summary>Stops a build of a batch that has work for a device which its shared card cannot take.</summary>
    public void RequireOwnDevice()
    {
        if (Shared is not null)
        {
            throw new DeviceException("the build cannot share one program with others");
        }
    }

    /// <summary>A result is null if its expansion was declined.</summary>
    public async Task<Expanded?[]> Expand(string stage, Expansion[] expansions)
    {
        Expanded?[] results = Shared is null
            ? new ExpansionBatch(Engine.Workspace, expansions, WatchOf(stage, expansions)).Run()
            : await Shared.Run(expansions);
        if (results.Any(expanded => expanded is { Result.WasCapped: true }))
        {
            Reached(StopReason.MaxRank);
        }

        return results;
    }

    /// <summary>Ends the attempt if the function needs too high a rank around a bond.</summary>
    public void RequireWithinReach(int bond)
    {
        if (Outlook?.IsOutOfReach(bond) == true)
        {
            throw new OutOfReachException();
        }
    }

    protected override void LookAhead(ReadOnlySpan<Term> terms, bool isLast)
    {
        int rankWorthALook = isLast ? int.MaxValue : RankOutlook.RankWorthALook;
        foreach (Term term in terms)
        {
            long width = term.Factor is null ? 0 : (long)term.Train.MaxRank * term.Factor.MaxRank;
            if (term.Train.MaxRank >= rankWorthALook || width >= WidthWorthALook)
            {
                RequireWithinReach(RankOutlook.WidestBond(term.Train.Cores.Select(core => core.RightRank)));
            }
        }
    }

    /// <summary>A lone recursion is reported step by step, without the rounding of its argument.</summary>
    private JobWatch WatchOf(string stage, Expansion[] expansions)
    {
        bool isAlone = expansions is [{ Finish: not null }];
        int steps = expansions.Sum(expansion => expansion.Roundings) - (isAlone ? 1 : 0);
        int done = isAlone ? -1 : 0;
        int reported = 0;
        void Advanced(int roundings, int[] ranks)
        {
            Engine.Cancellation.ThrowIfCancellationRequested();
            done += roundings;
            if (done > reported && reported < steps)
            {
                reported = Math.Min(done, steps);
                Report(stage, reported, steps, (isAlone ? expansions[0].Fused.PlainRanks(ranks) : ranks).Skip(1));
            }
        }

        return new JobWatch(Advanced, isAlone && Feed.IsObserved);
    }
}
