using System.Globalization;

namespace Qtt.Tests.Building;

/// <summary>
/// The trust property: a build meets its tolerance against dense evaluation, or says that it did not.
/// QTT_RANDOM_BUILDS=FIRST:COUNT runs other seeds than the quick set.
/// </summary>
public class RandomBuildTests
{
    [Fact]
    public void ABuildMeetsItsToleranceOrSaysThatItDidNot()
    {
        int[] seeds = Seeds();
        List<string> faults = [];
        Dictionary<string, int> endings = [];
        foreach (int seed in seeds)
        {
            (string ending, string fault) = Try(RandomBuild.Draw(seed));
            endings[ending] = endings.GetValueOrDefault(ending) + 1;
            if (fault is not null)
            {
                faults.Add($"seed {seed}: {fault}");
            }
        }

        string tally = string.Join(", ", endings.Select(ending => $"{ending.Value} {ending.Key}"));
        TestContext.Current.TestOutputHelper.WriteLine(tally);
        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.True(endings["converged"] > 0.7 * seeds.Length, "too few builds converge for the property to mean much");
    }

    private static int[] Seeds()
    {
        string[] range = (Environment.GetEnvironmentVariable("QTT_RANDOM_BUILDS") ?? "0:150").Split(':');
        int first = int.Parse(range[0], CultureInfo.InvariantCulture);
        int count = int.Parse(range[1], CultureInfo.InvariantCulture);
        return [.. Enumerable.Range(first, count)];
    }

    private static Verdict Try(RandomBuild build)
    {
        try
        {
            return Judge(build, TrainBuilder.Build(build.Formula.Text, build.Grid, build.Options));
        }
        catch (MethodRefusedException) when (build.Options.Method != BuildMethod.Auto)
        {
            return new Verdict("refused");
        }
        catch (Exception error)
        {
            string place = error.StackTrace.Split('\n')[0];
            return new Verdict("threw", $"{error.GetType().Name}: {error.Message} for {build} {place}");
        }
    }

    private static Verdict Judge(RandomBuild build, BuildResult result)
    {
        double[] exact = Dense.Values(build.Grid, build.Formula.Function);
        double[] actual = result.Train.ToDense();
        double error = Dense.RelativeError(exact, actual);
        if (!result.Report.Converged)
        {
            bool isUnrestricted = build.Options is { Method: BuildMethod.Auto, MaxRank: null };
            string ending = isUnrestricted ? "not converged (auto)" : "not converged (restricted)";
            return new Verdict(ending, result.Report.Advice is null ? $"no advice for {build}" : null);
        }

        double acceptable = Math.Max(10 * build.Options.Tolerance, 1e-11);

        // Where the formula itself cancels, the two evaluations of it differ by its round-off.
        bool withinRoundOff = exact.Zip(actual).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-14 * build.Scale);
        if (error <= 1.5 * acceptable || withinRoundOff)
        {
            return new Verdict("converged");
        }

        double reported = result.Report.Error.RelativeRms;
        return new Verdict("converged", $"error {error:e1}, but reported {reported:e1}, for {build}");
    }

    private sealed record Verdict(string Ending, string Fault = null);
}
