using System.Text.Json.Nodes;
using Qtt.CardTrial;

namespace Qtt.Tests.Gpu;

/// <summary>The trial's own rules. CI runs the whole of it from the archive.</summary>
public class TrialTests
{
    [Fact]
    public void TheLimitsOfAWholeTrialLeaveItUnderEightMinutes() =>
        Assert.InRange(Plan.Stages(isQuick: false).Sum(stage => stage.LimitSeconds + 1), 60, 479);

    [Fact]
    public void AStageThatHangsOrFailsCostsNoOtherItsTurnAndTheReportKeepsUp()
    {
        using Scratch scratch = new();
        JsonNode Written() => JsonNode.Parse(File.ReadAllText(scratch.Path("report.json")));
        string Statuses() => string.Join(' ', Written()["stages"].AsArray().Select(stage => stage["status"]));
        static Outcome Script(Shell shell, string text) =>
            new(Status.Passed, shell.Run("sh", "-c", text).Succeeded().Output);

        Stage[] stages =
        [
            new("hangs", 0.5, shell => Script(shell, "sleep 3600 & sleep 3600")),
            new("fails", 600, shell => Script(shell, "echo the card is lost >&2; exit 7")),
            new("looks", 600, _ => new(Status.Passed, Statuses())),
            new("works", 600, shell => Script(shell, "echo done")),
        ];
        Report report = new(scratch.Path(""), isQuick: false);
        Trial.Run(stages, report, TextWriter.Null, CancellationToken.None);

        Assert.Equal(("timedOut failed passed passed", false), (Statuses(), (bool)Written()["ok"]));
        Assert.Equal("timedOut failed running waiting", (string)Written()["stages"][2]["summary"]);
        string markdown = File.ReadAllText(scratch.Path("report.md"));
        Assert.Contains("The trial FAILED, at: fails, hangs.", markdown);
        Assert.Contains("exit status 7: the card is lost", markdown);
        Assert.Equal(["log.txt", "report.json", "report.md"], scratch.Files);
    }

    [Fact]
    public void AnInterruptionEndsTheStagesProgramAndLeavesNoWorkingFolder()
    {
        using Scratch scratch = new();
        using CancellationTokenSource interruption = new();
        string working = null;
        Outcome Sleep(Shell shell)
        {
            working = shell.PathOf("");
            Task.Run(() =>
            {
                SpinWait.SpinUntil(() => File.Exists(scratch.Path("pid")));
                interruption.Cancel();
            });
            shell.Run("sh", "-c", $"echo $$ > own; mv own {scratch.Path("pid")}; exec sleep 3600");
            return new Outcome(Status.Passed, "");
        }

        Report report = new(scratch.Path(""), isQuick: false);
        Trial.Run([new("first", 3600, Sleep), new("second", 3600, Sleep)], report, TextWriter.Null, interruption.Token);
        Assert.Equal((false, "The trial has not finished."), (report.IsOk, report.Verdict));
        Assert.Contains("| first | interrupted |", File.ReadAllText(scratch.Path("report.md")));
        Assert.False(Directory.Exists(working));
        string process = $"/proc/{File.ReadAllText(scratch.Path("pid")).Trim()}";
        Assert.True(SpinWait.SpinUntil(() => !Directory.Exists(process), TimeSpan.FromMinutes(1)));
    }

    [Theory]
    [InlineData("passed passed", 0, true)]
    [InlineData("passed skipped", 0, false)]
    [InlineData("passed failed", 0, false)]
    [InlineData("passed other", 0, false)]
    [InlineData("passed", 1, false)]
    [InlineData("", 0, false)]
    public void TheTestsPassOnlyIfSomeRanAndAllPassed(string statuses, int exitStatus, bool passes)
    {
        IEnumerable<string> tests = statuses
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(status => $$"""{"name": "a test", "status": "{{status}}"}""");
        JsonNode results = JsonNode.Parse($$$"""{"results": {"tests": [{{{string.Join(',', tests)}}}]}}""");
        Assert.Equal(passes, DeviceTests.Judge(results, exitStatus).Status == Status.Passed);
    }
}
