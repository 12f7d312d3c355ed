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

    private static int[] Seeds()
    {
        string[] range = (Environment.GetEnvironmentVariable("QTT_RANDOM_BUILDS") ?? "0:150").Split(':');
        int first = int.Parse(range[0], CultureInfo.InvariantCulture);
        int count = int.Parse(range[1], CultureInfo.InvariantCulture);
        return [.. Enumerable.Range(first, count)];
    }
}
