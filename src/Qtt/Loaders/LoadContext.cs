using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>What the loaders of one attempt share: the device, the options, and the record of what happened.</summary>
internal sealed class LoadContext(TrainEngine engine, LoadSettings settings, ProgressFeed feed)
{
    // A loader's worst error is seldom more than so many times the RMS error that it was allowed.
    private const double UsualCrestOfError = 20;

    // A product this wide is as much work as a train of the rank that is worth a look ahead.
    private const int WidthWorthALook = 4 * RankOutlook.RankWorthALook;

    private const string Rounding = "rounding";

    private int unaskedCap = int.MaxValue;

    /// <summary>For the whole function; null if the attempt is to go on whatever the ranks.</summary>
    public RankOutlook? Outlook { get; init; }

    /// <summary>Takes a train that stands for the whole function, in case the time runs out.</summary>
    public Action<BalancedTrain>? KeepDraft { get; init; }

    public ProgressFeed Feed => feed;

    /// <summary>The device, if the build may move to a card.</summary>
    public Device? Device { get; init; }

    /// <summary>
    /// For a build of a batch, the card that runs its expansions. Its own engine is then on the host, and only joins
    /// their results.
    /// </summary>
    public ISharedExpander? Shared { get; init; }

    public bool ExpandsOnCard => Shared is not null || engine.Workspace.WaitsAreCostly;

    /// <summary>
    /// The card that the work has proved large enough for. The attempt then winds down, and is dropped.
    /// </summary>
    public Device? WantedCard { get; private set; }

    public bool IsAbandoned => WantedCard is not null;

    public TrainEngine Engine => engine;

    public LoadSettings Settings => settings;

    public int MaxRank => IsAbandoned ? 1 : settings.MaxRank ?? unaskedCap;

    /// <summary>The doubles that the host may hold, beside the two copies that an upload takes.</summary>
    public double MostHostEntries => settings.Bytes / (3.0 * sizeof(double));

    public int Degree { get; private set; }

    public int Patches { get; set; }

    /// <summary>The evaluations of functions of one argument. Those on a grid are counted by the problem.</summary>
    public long Evaluations { get; set; }

    /// <summary>The first cap that kept a part from its tolerance.</summary>
    public StopReason? Limit { get; private set; }

    /// <summary>Whether the function itself was seen to need more than a cap allows, whatever the method.</summary>
    public bool IsHopeless { get; private set; }

    public void Reached(StopReason limit) => Limit ??= limit;

    public void GiveUp(StopReason limit)
    {
        Reached(limit);
        IsHopeless = true;
    }

    /// <summary>What a loader may allow single values: less than the RMS error, if points get little room.</summary>
    public double Tightest(double allowed) =>
        settings.PointFactor > 0 ? allowed * Math.Min(1, settings.PointFactor / UsualCrestOfError) : allowed;

    public Truncation TruncationOf(Budget budget) =>
        new(budget.Absolute, budget.Relative, MaxRank) { PointFactor = settings.PointFactor, Crest = budget.Crest };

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
        if (!resolved && settings is { IsFree: true, IsForLookingAt: false })
        {
            throw new MethodRefusedException($"no series within the largest degree resolves the function");
        }

        if (!resolved)
        {
            Reached(settings.Series.Degree is null ? StopReason.MaxDegree : StopReason.FixedDegree);
        }

        if (!resolved && settings.Series is { Degree: null, MaxDegree: null })
        {
            unaskedCap = RankOutlook.RankOfHopelessRecursion;
        }
    }

    public void ConsiderCard(Demand demand) => WantedCard ??= Device?.CardFor(demand);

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
            ? new ExpansionBatch(engine.Workspace, expansions, WatchOf(stage, expansions)).Run()
            : await Shared.Run(expansions);
        if (results.Any(expanded => expanded is { Result.WasCapped: true }))
        {
            Reached(StopReason.MaxRank);
        }

        return results;
    }

    /// <summary>A rounding inside a recursion.</summary>
    public Rounded Round(ReadOnlySpan<Term> terms, Budget budget, DeviceTrain? guess = null)
    {
        LookAhead(terms, RankOutlook.RankWorthALook);
        Follow(Rounding);
        Rounded rounded = Noted(engine.Round(terms, TruncationOf(budget), guess: guess));
        ConsiderCard(new RankDemand(settings.Threads, rounded.Train.MaxRank));
        return rounded;
    }

    /// <summary>A part's last rounding, which also drops the noise that the work before it has left.</summary>
    public Rounded Finish(ReadOnlySpan<Term> terms, Budget budget, double noise = 0)
    {
        LookAhead(terms, rankWorthALook: int.MaxValue);
        Follow(Rounding);
        return Noted(engine.Round(terms, Last(budget, noise), Factorization.Svd));
    }

    /// <summary>Ends the attempt if the function needs too high a rank around a bond.</summary>
    public void RequireWithinReach(int bond)
    {
        if (Outlook?.IsOutOfReach(bond) == true)
        {
            throw new OutOfReachException();
        }
    }

    /// <summary>Reports from within the sweeps that follow, when they take long.</summary>
    public void Follow(string stage)
    {
        if (!feed.IsObserved)
        {
            return;
        }

        // An error that was sampled, or summed over steps, says more than one sweep's.
        bool keepsError = stage == "cross" || (stage == Rounding && feed.Error is not null);
        List<int> ranks = [];
        double lost = 0;
        engine.Watch = (step, sites, outcome) =>
        {
            ranks.RemoveRange(Math.Min(step, ranks.Count), ranks.Count - Math.Min(step, ranks.Count));
            ranks.Add(outcome.Rank);
            lost = double.Hypot(step == 0 ? 0 : lost, outcome.Discarded / outcome.Norm);
            if (feed.IsDue)
            {
                feed.Error = keepsError ? feed.Error : lost;
                feed.Report(stage, step + 1, sites, ranks);
            }
        };
    }

    public Truncation Last(Budget budget, double noise = 0)
    {
        double absolute = Math.Max(Budget.ShareOfLast * budget.Absolute, noise);
        double crest = absolute > 0 ? Math.Max(1, budget.Crest * Budget.ShareOfLast * budget.Absolute / absolute) : 1;
        return TruncationOf(new Budget(absolute, Budget.ShareOfLast * budget.Relative) { Crest = crest });
    }

    public Rounded Noted(Rounded rounded)
    {
        if (rounded.ReachedMaxRank)
        {
            Reached(StopReason.MaxRank);
        }

        return rounded;
    }

    public void Report(string stage, int step, int steps, IEnumerable<int> rightRanks) =>
        feed.Report(stage, step, steps, rightRanks.SkipLast(1));

    public void Report(string stage, int step, int steps, DeviceTrain train) =>
        Report(stage, step, steps, train.Cores.Select(core => core.RightRank));

    private void LookAhead(ReadOnlySpan<Term> terms, int rankWorthALook)
    {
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
            engine.Cancellation.ThrowIfCancellationRequested();
            done += roundings;
            if (done > reported && reported < steps)
            {
                reported = Math.Min(done, steps);
                Report(stage, reported, steps, (isAlone ? expansions[0].Fused.PlainRanks(ranks) : ranks).Skip(1));
            }
        }

        return new JobWatch(Advanced, isAlone && feed.IsObserved);
    }
}
