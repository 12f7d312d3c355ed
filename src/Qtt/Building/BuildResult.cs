namespace Qtt;

/// <summary>
/// A built train and its report. A build that does not converge still has both, so read
/// <see cref="BuildReport.Converged"/>.
/// </summary>
public sealed class BuildResult
{
    internal BuildResult(TensorTrain train, BuildReport report)
        : this(train.Any, report, History.None) { }

    internal BuildResult(AnyTrain train, BuildReport report, History inherited)
    {
        Any = train.With(inherited.Built(report));
        Report = report;
        Inherited = inherited;
    }

    /// <summary>The train.</summary>
    public TensorTrain Train => Any.AsReal;

    /// <summary>How it was built, and its measured error.</summary>
    public BuildReport Report { get; }

    /// <summary>It is complex only for a caller within the project that has asked for either kind.</summary>
    internal AnyTrain Any { get; }

    /// <summary>What it takes from the function's inputs.</summary>
    internal History Inherited { get; }

    /// <summary>A caution that the report does not give.</summary>
    internal Doubt? Caution { get; init; }

    internal Outcome<AnyTrain> Outcome
    {
        get
        {
            Doubt?[] doubts = [Caution, .. Report.CardFailures.Select(Doubt.OfCard), Doubt.Of(Report)];
            return new(Any, [.. doubts.OfType<Doubt>()]);
        }
    }
}
