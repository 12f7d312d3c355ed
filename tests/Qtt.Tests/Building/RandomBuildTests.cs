using System.Globalization;

namespace Qtt.Tests.Building;

/// <summary>
/// The trust property: a build is as right as its report says, against an independent evaluation.
/// QTT_RANDOM_BUILDS=FIRST:COUNT runs other seeds than the quick set.
/// </summary>
public class RandomBuildTests
{
    [Fact]
    public void ABuildIsAsRightAsItSays()
    {
        int[] seeds = Seeds();
        Verdict[] verdicts =
        [
            .. seeds.AsParallel().AsOrdered().Select(seed => Verdict.On(RandomBuild.Draw(seed), default)),
        ];
        Dictionary<string, int> endings = verdicts.CountBy(verdict => verdict.Ending).ToDictionary();
        string tally = string.Join(", ", endings.Select(ending => $"{ending.Value} {ending.Key}"));
        TestContext.Current.TestOutputHelper.WriteLine(tally);

        string[] faults = [.. verdicts.Select(verdict => verdict.Fault).Where(fault => fault is not null)];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
        Assert.True(endings["right"] > 0.7 * seeds.Length, "too few builds converge for the property to mean much");
    }

    /// <summary>
    /// The build is well within its tolerance either way, so only its figures can give the report away.
    /// </summary>
    [Theory]
    [InlineData(12, "rms", "RMS error")]
    [InlineData(40, "rms", "RMS error")]
    [InlineData(12, "relative", "relative RMS error")]
    [InlineData(12, "max", "largest error")]
    public void AnUnderstatedErrorIsAFault(int digits, string figure, string fault)
    {
        RandomFormula wave = new("sin(30*x^2)", x => Math.Sin(30 * x[0] * x[0]));
        RandomBuild build = new(wave, 1, Grid.Uniform(-1, 1, digits), new BuildOptions { Tolerance = 1e-6 });
        BuildResult result = build.Run(default);
        Assert.Null(Verdict.Judge(build, result.Train, result.Report).Fault);

        MeasuredError error = result.Report.Error;
        MeasuredError understated = figure switch
        {
            "rms" => error with { Rms = error.Rms / 3 },
            "relative" => error with { RelativeRms = error.RelativeRms / 3 },
            _ => error with { Max = error.Max / 3 },
        };
        Assert.StartsWith(fault, Verdict.Judge(build, result.Train, result.Report with { Error = understated }).Fault);
    }

    private static int[] Seeds()
    {
        string[] range = (Environment.GetEnvironmentVariable("QTT_RANDOM_BUILDS") ?? "0:150").Split(':');
        int first = int.Parse(range[0], CultureInfo.InvariantCulture);
        int count = int.Parse(range[1], CultureInfo.InvariantCulture);
        return [.. Enumerable.Range(first, count)];
    }
}
