using Qtt.Methods;

namespace Qtt.Building;

/// <summary>Chooses the next trial from how the last one ended. It runs nothing, and keeps no state.</summary>
/// <param name="standard">What the trials aim for.</param>
/// <param name="routeCount">The number of the runner's routes.</param>
internal sealed class TrialPolicy(Standard standard, int routeCount)
{
    private const double TightestTolerance = 1e-15;
    private const double PoorError = 0.02;

    // A function that is still wrong after so many has more than modes to it.
    private const int MostModesFound = 8;

    // Cut short, a method can be further off than a constant.
    private const double WorseThanConstant = 1.5;

    // When the memory or the time runs out, these give something to look at, quickly.
    private const int LowRank = 24;
    private const int LowestRank = 4;
    private const int LowDegree = 64;
    private const int LowestDegree = 8;

    public Trial First(Device device) =>
        new(Route: 0, device, standard.Tolerance) { PointFactor = standard.PointFactor };

    /// <summary>Null once the search is over. The best attempt so far may be the last one.</summary>
    public Trial? After(Trial last, Ending ending, Attempt? best)
    {
        if (ending is Attempt { Worst: { } worst })
        {
            last = last with { Suspects = [.. last.Suspects, worst] };
        }

        return ending switch
        {
            _ when ending is CutShort || last.IsHasty => InHaste(last, ending, best),
            Attempt attempt when IsPoorAtCap(last, attempt) => Coarse(last),
            Attempt attempt when IsLast(last, attempt) => null,
            Attempt miss when IsWorthItsMode(last, miss) => last with { ModesFound = last.ModesFound + 1 },
            Attempt miss => Tightened(last, miss) ?? NextRoute(Bounded(last, miss), best),
            OutOfMemory or OutOfReach when best is not null => null,
            OutOfMemory => AtLowerRank(last),
            OutOfReach => ForLookingAt(last, RankOutlook.RankOfHopelessRecursion),
            OutgrewCpu grown => last with { Device = grown.Card, IsOnChosenCard = true },
            CardFailure => last with { Device = Device.Cpu, IsOnChosenCard = false },
            _ => NextRoute(last, best),
        };
    }

    private static Trial Coarse(Trial last) =>
        ForLookingAt(last, RankOutlook.RankOfHopelessFunction) with
        {
            IsCoarse = true,
        };

    private static Trial ForLookingAt(Trial last, int rank) =>
        last with
        {
            RankOfLastResort = rank,
            CauseOfLastResort = StopReason.MaxRank,
        };

    private static Trial? AtLowerRank(Trial last) =>
        last.RankOfLastResort switch
        {
            null => last with { RankOfLastResort = LowRank },
            > LowestRank => last with { RankOfLastResort = LowestRank },
            _ => null,
        };

    /// <summary>
    /// The point at which it is worst is among the next trial's suspects, unless it was among its own.
    /// </summary>
    private static bool IsWorthItsMode(Trial last, Attempt miss) =>
        miss is { HasLostMode: true, Draft: { TakesPivots: true, Method: Nodes.Name }, ReachedCap: false }
        && last.ModesFound < MostModesFound
        && last.Suspects.Count(suspect => suspect.SequenceEqual(miss.Worst!)) == 1;

    /// <summary>With a converged result in hand, the search for a pointwise one may not cost far more.</summary>
    private static Trial Bounded(Trial last, Attempt miss) =>
        miss.Stop == StopReason.Converged
            ? last with
            {
                Ceiling = last.Ceiling ?? (2 * miss.Draft.Train.MaxRank) + 32,
            }
            : last;

    /// <summary>
    /// Cut short, interpolation can be far worse than the best train of its rank, and even than zero.
    /// </summary>
    private bool IsPoorAtCap(Trial last, Attempt attempt) =>
        routeCount > 1
        && !last.IsCoarse
        && attempt is { Stop: StopReason.MaxRank, Error.RelativeRms: > PoorError }
        && IsLast(last, attempt);

    /// <summary>No route gets more features checked, more memory or a lower rank.</summary>
    private bool IsLast(Trial last, Attempt attempt) =>
        standard.IsMetBy(attempt)
        || attempt.Stop == StopReason.UncheckedFeatures
        || attempt.Draft.IsHopeless
        || last.RankOfLastResort is not null;

    private Trial? Tightened(Trial last, Attempt miss)
    {
        double excess = standard.Excess(miss.Error);
        bool hasStalled = standard.LeastGain * excess >= last.ExcessBefore;
        if (last.Retries == standard.MostRetries || hasStalled || miss.ReachedCap)
        {
            return null;
        }

        Trial retry = last with { Retries = last.Retries + 1, ExcessBefore = excess };
        if (last.PointFactor > 0 && miss.Stop is StopReason.Converged or StopReason.PointErrorTooLarge)
        {
            double atPoint = Math.Min(Standard.NearMiss, 10 * standard.ExcessAtPoint(miss.Error));
            return retry with { PointFactor = last.PointFactor / atPoint };
        }

        if (standard.Tightening(miss) is double factor && last.Tolerance > 100 * TightestTolerance)
        {
            return retry with { Tolerance = Math.Max(TightestTolerance, last.Tolerance / factor) };
        }

        // Doing without a guess may mend a miss of any size.
        return miss.Draft.RestsOnGuess ? retry : null;
    }

    private Trial? NextRoute(Trial last, Attempt? best) =>
        last.Route + 1 < routeCount && (best is null || standard.IsWorthAnotherRoute(best))
            ? First(last.Device) with
            {
                Route = last.Route + 1,
                IsOnChosenCard = last.IsOnChosenCard,
                Ceiling = last.Ceiling,
                Suspects = last.Suspects,
            }
            : null;

    /// <summary>Makes sure of a result once the time or the calls are used up, by ever quicker trials.</summary>
    private Trial? InHaste(Trial last, Ending ending, Attempt? best)
    {
        bool isUseless = best is null or { Stop: not StopReason.Converged, Error.RelativeRms: > WorseThanConstant };
        if (!isUseless || last.IsConstant)
        {
            return null;
        }

        Trial constant = new(Route: 0, last.IsOnChosenCard ? Device.Cpu : last.Device, standard.Tolerance)
        {
            CauseOfLastResort = StopReason.TimeLimit,
            DegreeInHaste = 0,
            Suspects = last.Suspects,
        };
        return (best, last.DegreeInHaste) switch
        {
            _ when ending is OutOfCalls => constant,
            (null, null) => constant with { RankOfLastResort = LowRank, DegreeInHaste = LowDegree },
            (null, LowDegree) => constant with { RankOfLastResort = LowestRank, DegreeInHaste = LowestDegree },
            _ => constant,
        };
    }
}
