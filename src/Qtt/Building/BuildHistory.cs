namespace Qtt.Building;

/// <summary>Keeps how each trial ended, picks the best result, and writes its report.</summary>
internal sealed class BuildHistory(Grid grid, BuildOptions options, BuildCosts costs)
{
    private readonly List<Attempt> attempts = [];
    private readonly List<string> remarks = options.Remark is null ? [] : [options.Remark];

    // What to throw if no trial gives a train.
    private Exception failure = new MethodRefusedException($"no method applies");

    public bool HasResult => attempts.Count > 0;

    /// <summary>The best attempt, if it has not converged.</summary>
    public Attempt? Shortfall => attempts.MinBy(Demerits) is { Stop: not StopReason.Converged } best ? best : null;

    /// <summary>Whether the grid's last variable picks a complex function's part.</summary>
    public bool IsComplex { get; init; }

    public bool RanOutOfTime { get; set; }

    public Remedies? Remedies { get; set; }

    public void Add(Attempt attempt) => attempts.Add(attempt);

    public void Add(Trial trial, Ending ending)
    {
        switch (ending)
        {
            case Attempt attempt:
                attempts.Add(attempt);
                break;
            case Refusal refusal:
                remarks.Add($"refused: {refusal.Reason.Cause}");
                failure = refusal.Reason;
                break;
            case CardFailure card:
                remarks.Add($"{card.Message}; went on on the CPU");
                break;
            case OutOfMemory full when trial.RankOfLastResort is int rank:
                remarks.Add($"out of memory even at rank {rank}");
                failure = new DeviceException(
                    new Phrase(
                        $"the {full.Method} method does not fit in memory at any rank; raise {Setting.MaxMemory} or use a smaller grid"
                    )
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
        return (best.Draft.Train, ReportOf(best, elapsed, hasGrid));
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
            $"{attempt.Draft.Recipe.Methods}: relative RMS error {error.RelativeRms:0.0e+0}, {error.RelativeMax:0.0e+0} at worst{miss}"
        );
    }

    private BuildReport ReportOf(Attempt best, TimeSpan elapsed, bool hasGrid)
    {
        string method = options.Method == BuildMethod.Auto ? best.Draft.Recipe.Methods : options.Method.Name();
        IEnumerable<Attempt> others = attempts.Where(attempt => !ReferenceEquals(attempt, best));
        MeasuredError error = best.Error;
        StopReason stop = RanOutOfTime && best.Stop != StopReason.Converged ? StopReason.TimeLimit : best.Stop;
        if (IsComplex)
        {
            error = error with
            {
                WorstAt = [.. error.WorstAt.SkipLast(1)],
                Rms = Math.Min(double.MaxValue, Math.Sqrt(2) * error.Rms),
            };
        }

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
            Plan = best.Draft.Recipe.ToString(),
            Attempts = [.. remarks, .. others.Select(Describe)],
            Device = best.Draft.Device,
            Degree = best.Draft.Degree,
            Patches = best.Draft.Patches,
            Ranks = best.Draft.Train.Ranks,
            MaxRank = best.Draft.Train.MaxRank,
            FunctionEvaluations = costs.Evaluations,
            Seconds = (elapsed - costs.Checking).TotalSeconds,
            CheckSeconds = costs.Checking.TotalSeconds,
            Error = error,
            TruncationBound = best.Draft.TruncationBound is double bound && double.IsFinite(bound) ? bound : null,
            Converged = best.Stop == StopReason.Converged,
            Pointwise = options.Standard.IsPointwise(error),
            StopReason = stop,
            Counsel = new Advice(options, method, error)
            {
                Remedies = Remedies ?? new Remedies(),
                ToleranceMet = attempts.Min(attempt => attempt.ToleranceMet),
            }.For(stop, best.ReachedCap),
            DeviceStats = costs.Device,
        };
    }
}
