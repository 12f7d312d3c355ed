using System.Text.Json;
using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>Runs the rows of the test suite whose device is CUDA. A row that is skipped has failed.</summary>
internal static class DeviceTests
{
    // Each takes the simulated card from half a minute to many minutes.
    private static readonly string[] SlowMethods =
    [
        "ABatchTooLargeForTheDeviceIsSplit",
        "ClenshawBuildsTheSqueezedGaussianOnTwoHundredCores",
        "DevicesAgreeOnRanksWithinFifteenPercent",
        "FiftySumsOfOnesOnFourHundredModesStayRankOne",
    ];

    public static Outcome Quick(Shell shell) => Run(shell, "quick.json", filter: "-method-");

    public static Outcome Slow(Shell shell) => Run(shell, "slow.json", filter: "-method");

    private static Outcome Run(Shell shell, string file, string filter)
    {
        string results = shell.PathOf(file);
        string[] rows = ["-preEnumerateTheories", "-explicit", "on", "-displayName", "*device: \"cuda*"];
        IEnumerable<string> methods = SlowMethods.SelectMany(name => new[] { filter, $"*.{name}" });
        string[] output = ["-noColor", "-reporter", "verbose", "-result-ctrf", results];
        Finished run = shell.Dotnet("Qtt.Tests.dll", [.. rows, .. methods, .. output]);
        return File.Exists(results)
            ? Judge(JsonNode.Parse(File.ReadAllText(results))!, run.Status)
            : throw new StageFailedException(run.Complaint);
    }

    /// <summary>From results in the Common Test Report Format.</summary>
    public static Outcome Judge(JsonNode results, int exitStatus)
    {
        static string[] Row(JsonNode test) => [test.Text("name"), test.Text("status"), (string?)test["message"] ?? ""];

        JsonNode[] tests = results.At("results").Items("tests");
        string[][] faults = [.. tests.Where(test => test.Text("status") != "passed").Select(Row)];
        int passed = tests.Length - faults.Length;
        int skipped = tests.Count(test => test.Text("status") == "skipped");
        int failed = faults.Length - skipped;
        JsonNode? details = JsonSerializer.SerializeToNode(
            new
            {
                passed,
                failed,
                skipped,
                faults,
            }
        );
        bool isGood = exitStatus == 0 && passed > 0 && faults.Length == 0;
        return Outcome.Of(isGood, $"{passed} passed, {failed} failed, {skipped} skipped", details) with
        {
            Section = faults.Length == 0 ? null : Report.Table(["test", "result", "reason"], ByReason(faults)),
        };
    }

    private static IEnumerable<string[]> ByReason(string[][] faults)
    {
        foreach (IGrouping<(string Result, string Reason), string[]> alike in faults.GroupBy(row => (row[1], row[2])))
        {
            string others = alike.Count() > 1 ? $" and {alike.Count() - 1} more" : "";
            yield return [alike.First()[0] + others, alike.Key.Result, alike.Key.Reason];
        }
    }
}
