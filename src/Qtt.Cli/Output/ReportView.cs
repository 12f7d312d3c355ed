using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>A report for people.</summary>
internal static class ReportView
{
    public static string Size(double bytes) => bytes < 1e3 ? $"{bytes:0} B" : bytes < 1e6 ? $"{bytes / 1e3:0.0} kB" : bytes < 1e9 ? $"{bytes / 1e6:0.0} MB" : $"{bytes / 1e9:0.0} GB";

    public static string Time(double seconds) => seconds < 1 ? $"{seconds * 1e3:0.0#} ms" : $"{seconds:0.00} s";

    public static string Shape(TensorTrain train) => $"{train.SiteCount} cores, rank {train.MaxRank}, {Size(train.ParameterCount * sizeof(double))}";

    public static string?[][] Rows(BuildReport report) =>
    [
        ["method", $"{report.Method} on {report.Device}{(report.Degree > 0 ? $", degree {report.Degree}" : "")}, {report.FunctionEvaluations} function evaluations"],
        ["plan", report.Plan],
        .. report.Attempts.Select(attempt => new[] { "also tried", attempt }),
        ["time", $"{Time(report.Seconds)}, and {Time(report.CheckSeconds)} for the check"],
        ["error", $"{report.Error.RelativeRms:0.0e+0} relative RMS, {report.Error.Max:0.0e+0} at most, {(report.Error.Exhaustive ? "over all" : "sampled at")} {report.Error.Samples} points"],
        ["truncation", report.TruncationBound is double bound ? $"at most {bound:0.0e+0} RMS" : null],
        ["device", report.DeviceStats is { Launches: > 0 } stats ? $"{stats.Launches} launches, {stats.Syncs} syncs, {Size(stats.BytesToDevice)} in, {Size(stats.BytesToHost)} out" : null],
        ["converged", report.Converged ? "yes" : $"NO ({Json.NameOf(report.StopReason)})"],
    ];

    /// <summary>What a report says about a card that failed.</summary>
    public static IEnumerable<string> DeviceRemarks(BuildReport report) => report.Attempts.Where(attempt => attempt.EndsWith("went on on the CPU", StringComparison.Ordinal));

    /// <summary>Says what to try if the build did not converge.</summary>
    public static ExitStatus Verdict(BuildReport report, Terminal terminal)
    {
        DeviceRemarks(report).ToList().ForEach(terminal.Say);
        if (!report.Converged)
        {
            terminal.Say($"not converged: {report.Advice}");
        }

        return report.Converged ? ExitStatus.Done : ExitStatus.NotConverged;
    }
}
