namespace Qtt.Building;

/// <summary>Keeps how each trial ended, picks the best result, and writes its report.</summary>
internal sealed class BuildHistory(Grid grid, BuildOptions options, BuildCosts costs)
{
    private readonly List<Attempt> attempts = [];
    private readonly List<string> remarks = options.Remark is null ? [] : [options.Remark];

    // What to throw if no trial gives a train.
    private Exception failure = new MethodRefusedException($"no method applies");

    public bool HasResult => attempts.Count > 0;

    public void Add(Trial trial, Ending ending)
    {
        switch (ending)
        {
            case Attempt attempt:
                attempts.Add(attempt);
                break;
            case Refusal refusal:
                remarks.Add($"refused: {refusal.Reason.Message}");
                failure = refusal.Reason;
                break;
            case CardFailure card:
                remarks.Add($"{card.Message}; went on on the CPU");
                break;
            case OutOfMemory full when trial.RankOfLastResort is int rank:
                remarks.Add($"out of memory even at rank {rank}");
                failure = new DeviceException(
                    $"the {full.Method} method does not fit in memory at any rank; raise --max-memory or use a smaller grid"
                );
                break;
        }
    }

    public (TensorTrain Train, BuildReport Report) Best(TimeSpan elapsed, bool hasGrid)
    {
        if (!HasResult)
        {
            throw failure;
        }

        Attempt best = attempts.MinBy(Demerits)!;
        return (best.Train, ReportOf(best, elapsed, hasGrid));
    }

    /// <summary>Of results that are good enough in the mean, the worst point decides.</summary>
    private static (int, double) Demerits(Attempt attempt) =>
        attempt.Stop switch
        {
            StopReason.Converged => (0, attempt.Error.Max),
            StopReason.UncheckedFeatures or StopReason.PointErrorTooLarge => (1, attempt.Error.Max),
            _ => (2, attempt.Error.RelativeRms),
        };

    private static string Describe(Attempt attempt)
    {
        MeasuredError error = attempt.Error;
        string miss = attempt.Stop == StopReason.MissedFeature ? ", feature missed" : "";
        return FormattableString.Invariant(
            $"{attempt.Recipe.Methods}: relative RMS error {error.RelativeRms:0.0e+0}, {error.RelativeMax:0.0e+0} at worst{miss}"
        );
    }

    private BuildReport ReportOf(Attempt best, TimeSpan elapsed, bool hasGrid)
    {
        string method = options.Method == BuildMethod.Auto ? best.Recipe.Methods : options.Method.Name();
        IEnumerable<Attempt> others = attempts.Where(attempt => !ReferenceEquals(attempt, best));
        MeasuredError error = best.Error;
        if (!hasGrid)
        {
            error = error with
            {
                WorstAt = Array.ConvertAll(grid.DigitsOf([.. error.WorstAt]), digit => (double)digit),
            };
        }

        return new BuildReport
        {
            Tolerance = options.Tolerance,
            Norm = options.Norm,
            Method = method,
            Plan = best.Recipe.ToString(),
            Attempts = [.. remarks, .. others.Select(Describe)],
            Device = best.Device,
            Degree = best.Degree,
            Patches = best.Patches,
            Ranks = best.Train.Ranks,
            MaxRank = best.Train.MaxRank,
            FunctionEvaluations = costs.Evaluations,
            Seconds = (elapsed - costs.Checking).TotalSeconds,
            CheckSeconds = costs.Checking.TotalSeconds,
            Error = error,
            TruncationBound = best.TruncationBound is double bound && double.IsFinite(bound) ? bound : null,
            Converged = best.Stop == StopReason.Converged,
            Pointwise = options.Standard.IsPointwise(error),
            StopReason = best.Stop,
            Advice = Advice.For(best.Stop, best.ReachedCap, error, method, grid, options),
            DeviceStats = costs.Device,
        };
    }
}
