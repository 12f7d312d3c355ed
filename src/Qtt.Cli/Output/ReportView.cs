using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>A report for people.</summary>
internal static class ReportView
{
    public static string Size(double bytes) =>
        bytes switch
        {
            < 1e3 => $"{bytes:0} B",
            < 1e6 => $"{bytes / 1e3:0.0} kB",
            < 1e9 => $"{bytes / 1e6:0.0} MB",
            _ => $"{bytes / 1e9:0.0} GB",
        };

    public static string Time(double seconds) => seconds < 1 ? $"{seconds * 1e3:0.0#} ms" : $"{seconds:0.00} s";

    public static string Shape(AnyTrain train)
    {
        string kind = train.IsComplex ? "complex " : "";
        return $"{train.SiteCount} {kind}cores, rank {train.MaxRank}, {Size(train.Bytes)}";
    }

    public static string?[][] Rows(BuildReport report) =>
        [
            ["method", Method(report)],
            ["plan", report.Plan],
            .. report.Attempts.Select(attempt => new[] { "also tried", attempt }),
            ["time", $"{Time(report.Seconds)}, and {Time(report.CheckSeconds)} for the check"],
            ["error", Error(report)],
            ["L1 error", report.Error.RelativeL1 is double distance ? $"{distance:0.0e+0} of the mass" : null],
            ["mass", report.Mass is double mass ? $"{mass:G13}" : null],
            ["worst point", report.Error.WorstAt.Count > 0 ? WorstPoint(report.Error) : null],
            ["noise", report.Error.Noise > report.Tolerance ? Noise(report) : null],
            ["truncation", report.TruncationBound is double bound ? $"at most {bound:0.0e+0} RMS" : null],
            ["device", report.DeviceStats is { Launches: > 0 } stats ? Traffic(stats) : null],
            ["converged", report.Converged ? "yes" : $"NO ({Json.NameOf(report.StopReason)})"],
            ["pointwise", report.Pointwise is bool pointwise ? YesOrNo(pointwise) : null],
        ];

    private static string Method(BuildReport report)
    {
        string degree = report.Degree > 0 ? $", degree {report.Degree}" : "";
        string patches = report.Patches > 1 ? $" on {report.Patches} patches" : "";
        string calls = report.Error.Samples == 0 ? "" : $", {report.FunctionEvaluations} function evaluations";
        return $"{report.Method} on {report.Device}{degree}{patches}{calls}";
    }

    private static string Error(BuildReport report)
    {
        string coverage = report.Error.Exhaustive ? "over all" : "sampled at";
        string unsampled = IsOfEquation(report) ? "from two solves" : "by a bound";
        string points = report.Error.Samples == 0 ? unsampled : $"{coverage} {report.Error.Samples} points";
        return $"{report.Error.RelativeRms:0.0e+0} relative RMS, {report.Error.Max:0.0e+0} at most, {points}";
    }

    private static string WorstPoint(MeasuredError error)
    {
        // The JSON and any warning have every coordinate, in full.
        const int Shown = 6;
        string coordinates = string.Join(", ", error.WorstAt.Take(Shown).Select(coordinate => $"{coordinate:G6}"));
        string more = error.WorstAt.Count > Shown ? ", ..." : "";
        return $"{error.RelativeMax:0.0e+0} of the largest value, at ({coordinates}{more})";
    }

    private static string Noise(BuildReport report) =>
        IsOfEquation(report)
            ? $"round-off and the errors of the given trains allow {report.Error.Noise:0.0e+0}, relative"
            : $"the formula's own round-off is {report.Error.Noise:0.0e+0}, relative";

    private static bool IsOfEquation(BuildReport report) => report.Method is "solve" or "eigen" or "evolve";

    public static string YesOrNo(bool value) => value ? "yes" : "NO";

    private static string Traffic(DeviceStats stats)
    {
        string transfers = $"{Size(stats.BytesToDevice)} in, {Size(stats.BytesToHost)} out";
        return $"{stats.Launches} launches, {stats.Syncs} syncs, {transfers}";
    }
}
