using Qtt.Formulas;

namespace Qtt;

/// <summary>
/// A built train and its report. A build that does not converge still has both, so read
/// <see cref="BuildReport.Converged"/>.
/// </summary>
public sealed class BuildResult
{
    /// <summary>Of a function that has no inputs.</summary>
    internal BuildResult(TensorTrain train, BuildReport report)
        : this(
            train.Any,
            report,
            History.None with
            {
                Error = train.Any.ErrorOfBuild(
                    report,
                    FormulaText.Closed(report.Formula, report.Parameters, null, report.ComplexParameters)
                ),
            }
        ) { }

    /// <summary>The history has the whole error, and what the result takes from the function's inputs.</summary>
    internal BuildResult(AnyTrain train, BuildReport report, History history)
    {
        Any = train.With(history.Reported(report));
        Report = report;
    }

    /// <summary>The train.</summary>
    public TensorTrain Train => Any.AsReal;

    /// <summary>How it was built, and its measured error.</summary>
    public BuildReport Report { get; }

    /// <summary>It is complex only for a caller within the project that has asked for either kind.</summary>
    internal AnyTrain Any { get; }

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

    /// <summary>The one that speaks for several of one piece of work, so that a failure is told once.</summary>
    internal static BuildResult Worst(IEnumerable<BuildResult> results) =>
        results.MaxBy(result => (!result.Report.Converged, result.Any.SettledError.Blame.Relative))!;

    /// <summary>With a report that differs in what the build cost.</summary>
    internal BuildResult Reporting(BuildReport report) => new(Any, report, Any.History);
}
