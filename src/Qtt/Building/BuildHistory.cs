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

    public (TensorTrain Train, BuildReport Report) Best(TimeSpan elapsed)
    {
        if (!HasResult)
        {
            throw failure;
        }

        Attempt best = attempts.MinBy(attempt => (attempt.Stop != StopReason.Converged, attempt.Error.RelativeRms))!;
        return (best.Train, ReportOf(best, elapsed));
    }

    private static string Describe(Attempt attempt)
    {
        string miss = attempt.Stop == StopReason.MissedFeature ? ", feature missed" : "";
        return FormattableString.Invariant(
            $"{attempt.Recipe.Methods}: relative RMS error {attempt.Error.RelativeRms:0.0e+0}{miss}"
        );
    }

    private BuildReport ReportOf(Attempt best, TimeSpan elapsed)
    {
        string method = options.Method == BuildMethod.Auto ? best.Recipe.Methods : options.Method.Name();
        IEnumerable<Attempt> others = attempts.Where(attempt => !ReferenceEquals(attempt, best));
        return new BuildReport
        {
            Tolerance = options.Tolerance,
            Method = method,
            Plan = best.Recipe.ToString(),
            Attempts = [.. remarks, .. others.Select(Describe)],
            Device = best.Device,
            Degree = best.Degree,
            Ranks = best.Train.Ranks,
            MaxRank = best.Train.MaxRank,
            FunctionEvaluations = costs.Evaluations,
            Seconds = (elapsed - costs.Checking).TotalSeconds,
            CheckSeconds = costs.Checking.TotalSeconds,
            Error = best.Error,
            TruncationBound = best.TruncationBound is double bound && double.IsFinite(bound) ? bound : null,
            Converged = best.Stop == StopReason.Converged,
            StopReason = best.Stop,
            Advice = Advice.For(best.Stop, method, best.Error, grid, options),
            DeviceStats = costs.Device,
        };
    }
}
