using Qtt.Inspection;

namespace Qtt.Checking;

/// <summary>
/// Compares a train with its function at uniform points, at points drawn where the train is large and on the flanks of
/// that region, and around the function's features. Each point is weighted by the inverse of its chance under all of
/// these (Veach's balance heuristic), so the RMS value is that of the whole grid.
/// </summary>
internal sealed class ErrorSample
{
    private const int UniformPoints = 4096;
    private const int MassPoints = 1024;
    private const int FlankPoints = 4096;
    private const int CloudPoints = 2048;
    private const int FewestInACloud = 96;

    // Long trains take their points in several rounds, so that the digits in hand stay within tens of megabytes.
    private const int DigitsInARound = 1 << 22;

    private readonly Comparison comparison;
    private readonly GridFunction function;
    private readonly Pilot pilot;
    private readonly Random random;
    private readonly Cloud flanks;
    private readonly Quota quota;
    private readonly double[] point;

    public ErrorSample(Comparison comparison, Pilot pilot, Random random)
    {
        this.comparison = comparison;
        this.pilot = pilot;
        this.random = random;
        function = comparison.Function;
        point = new double[function.Grid.Dimensions];
        IEnumerable<int[]> massive = pilot.ByMass.Chunk(function.Grid.SiteCount);
        flanks = Cloud.Flanking(function.Grid, [.. massive.Select(digits => function.Grid.PointOf(digits))]);
        quota = ShareOut();
    }

    public void Run()
    {
        Landmarks landmarks = function.Landmarks;
        bool AtFeature(int index) => landmarks.Clouded[index / quota.InEachCloud] is { IsNarrow: true, IsHint: false };

        for (int round = 0; round < quota.Rounds; round++)
        {
            comparison.Add(function.InClouds([flanks], quota.OnFlanks, random), logWeight: LogWeight);
            comparison.Add(function.Uniform(quota.Uniform, random), logWeight: LogWeight);
            comparison.Add(pilot.DrawByMass(quota.ByMass, random), logWeight: LogWeight);
            comparison.Add(function.InClouds(landmarks.Clouds, quota.InEachCloud, random), AtFeature, LogWeight);
        }
    }

    private Quota ShareOut()
    {
        int rounds = (int)Math.Ceiling((double)UniformPoints * function.Grid.SiteCount / DigitsInARound);
        int inEachCloud = Math.Max(FewestInACloud, CloudPoints / Math.Max(1, function.Landmarks.Clouds.Length));
        return new Quota(
            rounds,
            Uniform: UniformPoints / rounds,
            ByMass: double.IsFinite(pilot.LogRms) ? MassPoints / rounds : 0,
            OnFlanks: flanks.IsWholeGrid ? 0 : FlankPoints / rounds,
            InEachCloud: Math.Max(1, inEachCloud / rounds)
        );
    }

    private double LogWeight(int[] digits, double entry)
    {
        function.Grid.WritePoint(digits, point);
        double logChance = Statistics.LogSum(Math.Log(quota.Uniform), Math.Log(quota.ByMass) + pilot.LogMass(entry));
        logChance = Statistics.LogSum(logChance, Math.Log(quota.OnFlanks) + flanks.LogDensity(point));
        double logQuota = Math.Log(quota.InEachCloud);
        foreach (Cloud cloud in function.Landmarks.Clouds)
        {
            logChance = Statistics.LogSum(logChance, logQuota + cloud.LogDensity(point));
        }

        return -logChance - Math.Log(quota.Rounds);
    }

    /// <summary>The number of rounds, and of the points of each kind in one.</summary>
    private readonly record struct Quota(int Rounds, int Uniform, int ByMass, int OnFlanks, int InEachCloud);
}
