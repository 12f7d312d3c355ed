namespace Qtt.Building;

/// <summary>Chooses a build's next trial from how the last one ended. It runs nothing, and keeps no state.</summary>
internal sealed class TrialPolicy(double tolerance, int routeCount)
{
    // A miss by less than this factor, with no cap reached, is worth one more try with a tighter budget.
    private const double NearMiss = 1e4;
    private const double TightestTolerance = 1e-15;

    // When the ranks outgrow the memory, these give something to look at, quickly.
    private const int LowRank = 24;
    private const int LowestRank = 4;

    public Trial First(Device device) => new(Route: 0, device, tolerance);

    /// <summary>Null once the search is over.</summary>
    public Trial? After(Trial last, Ending ending, bool hasResult) =>
        ending switch
        {
            Attempt { Stop: StopReason.Converged } => null,
            Attempt when last.RankOfLastResort is not null => null,
            Attempt miss => Tightened(last, miss) ?? NextRoute(last),
            OutOfMemory => hasResult ? null : AtLowerRank(last),
            OutgrewCpu grown => last with { Device = grown.Card, IsOnChosenCard = true },
            CardFailure => last with { Device = Device.Cpu, IsOnChosenCard = false },
            _ => NextRoute(last),
        };

    private static Trial? AtLowerRank(Trial last) =>
        last.RankOfLastResort switch
        {
            null => last with { RankOfLastResort = LowRank },
            LowRank => last with { RankOfLastResort = LowestRank },
            _ => null,
        };

    private static Trial Retry(Trial last, double wanted) =>
        last with
        {
            IsRetry = true,
            Tolerance = Math.Max(TightestTolerance, wanted),
        };

    private Trial? Tightened(Trial last, Attempt miss)
    {
        bool reachedCap = miss.Stop is not (StopReason.ErrorTooLarge or StopReason.MissedFeature);
        if (last.IsRetry || reachedCap)
        {
            return null;
        }

        double excess = miss.Error.RelativeRms / Precision.Acceptable(tolerance);
        bool hasDigitsLeft = tolerance > 100 * TightestTolerance;
        if (excess < NearMiss && hasDigitsLeft)
        {
            double factor = miss.Stop == StopReason.MissedFeature ? 1000 : 30 * excess;
            return Retry(last, tolerance / factor);
        }

        // A retry does not sketch, which alone may mend a miss of any size.
        return miss.WasSketched ? Retry(last, tolerance) : null;
    }

    private Trial? NextRoute(Trial last) =>
        last.Route + 1 < routeCount
            ? new Trial(last.Route + 1, last.Device, tolerance) { IsOnChosenCard = last.IsOnChosenCard }
            : null;
}
