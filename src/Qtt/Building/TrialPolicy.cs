using Qtt.Loaders;

namespace Qtt.Building;

/// <summary>Chooses a build's next trial from how the last one ended. It runs nothing, and keeps no state.</summary>
/// <param name="standard">What the build aims for.</param>
/// <param name="pointFactor">The tolerances by which a point may be off at first; 0 if points are not held.</param>
/// <param name="routeCount">The number of the planner's routes.</param>
internal sealed class TrialPolicy(Standard standard, double pointFactor, int routeCount)
{
    // A miss by less than this factor, with no cap reached, is worth one more try with a tighter budget.
    private const double NearMiss = 1e4;
    private const double TightestTolerance = 1e-15;
    private const double PoorError = 0.02;

    // When the ranks outgrow the memory, these give something to look at, quickly.
    public const int LowRank = 24;
    public const int LowestRank = 4;

    public Trial First(Device device) => new(Route: 0, device, standard.Tolerance) { PointFactor = pointFactor };

    /// <summary>Null once the search is over.</summary>
    public Trial? After(Trial last, Ending ending, bool hasResult) =>
        ending switch
        {
            Attempt attempt when IsPoorAtCap(last, attempt) => ForLookingAt(
                last,
                RankOutlook.RankOfHopelessFunction
            ) with
            {
                IsCoarse = true,
            },
            Attempt attempt when IsLast(last, attempt) => null,
            Attempt miss => Tightened(last, miss) ?? NextRoute(Bounded(last, miss)),
            OutOfMemory => hasResult ? null : AtLowerRank(last),
            OutOfReach => hasResult ? null : ForLookingAt(last, RankOutlook.RankOfHopelessRecursion),
            OutgrewCpu grown => last with { Device = grown.Card, IsOnChosenCard = true },
            CardFailure => last with { Device = Device.Cpu, IsOnChosenCard = false },
            _ => NextRoute(last),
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

    private bool IsLast(Trial last, Attempt attempt)
    {
        bool holdsPoints = pointFactor == 0 || standard.IsPointwise(attempt.Error);
        bool isGood = attempt.Stop == StopReason.Converged && (holdsPoints || attempt.ReachedCap);

        // No route gets more features checked, more memory or a lower rank.
        return isGood
            || attempt.Stop == StopReason.UncheckedFeatures
            || attempt.Draft.IsHopeless
            || last.RankOfLastResort is not null;
    }

    private Trial? Tightened(Trial last, Attempt miss)
    {
        if (last.IsRetry || miss.ReachedCap)
        {
            return null;
        }

        Trial retry = last with { IsRetry = true };
        if (miss.Stop is StopReason.Converged or StopReason.PointErrorTooLarge)
        {
            return retry with
            {
                PointFactor = pointFactor / Math.Min(NearMiss, 10 * standard.ExcessAtPoint(miss.Error)),
            };
        }

        double excess = standard.Excess(miss.Error);
        if (excess < NearMiss && standard.Tolerance > 100 * TightestTolerance)
        {
            double factor = miss.Stop == StopReason.MissedFeature ? 1000 : 3 * excess * Math.Min(excess, 10);
            return retry with { Tolerance = Math.Max(TightestTolerance, standard.Tolerance / factor) };
        }

        // A retry does not sketch, which alone may mend a miss of any size.
        return miss.Draft.WasSketched ? retry : null;
    }

    private Trial? NextRoute(Trial last) =>
        last.Route + 1 < routeCount
            ? First(last.Device) with
            {
                Route = last.Route + 1,
                IsOnChosenCard = last.IsOnChosenCard,
                Ceiling = last.Ceiling,
            }
            : null;
}
