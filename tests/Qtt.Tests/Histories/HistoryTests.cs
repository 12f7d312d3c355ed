namespace Qtt.Tests.Histories;

public class HistoryTests
{
    [Fact]
    public void AReportNamesPropertiesInCSharp()
    {
        BuildReport report = TrainBuilder.Build("sin(99*x^2)", Grid.Uniform(-1, 1, 12), new() { MaxRank = 3 }).Report;
        Assert.Contains("a higher MaxRank", report.Advice);
        Assert.Equal("mine", (report with { Advice = "mine" }).Advice);
    }
}
