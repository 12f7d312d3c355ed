using Qtt.Inspection;
using Qtt.Trains;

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
    private const int PilotPoints = 128;
    private const int FlankPoints = 4096;
    private const int CloudPoints = 2048;
    private const int FewestInACloud = 96;

    // Long trains take their points in several rounds, so that the digits in hand stay within tens of megabytes.
    private const int DigitsInARound = 1 << 22;

    private readonly ErrorTally tally = new();
    private readonly GridFunction function;
    private readonly TensorTrain train;
    private readonly Random random;
    private readonly CancellationToken cancellation;
    private readonly double logRms;
    private readonly MassSampler sampler;
    private readonly Cloud flanks;
    private readonly Quota quota;

    public ErrorSample(GridFunction function, TensorTrain train, Random random, CancellationToken cancellation)
    {
        this.function = function;
        this.train = train;
        this.random = random;
        this.cancellation = cancellation;
        logRms = train.WideRms().Log;
        sampler = MassSampler.OfSquares(train, cancellation);
        flanks = FindFlanks();
        quota = ShareOut();
    }

    public ErrorTally Run()
    {
        for (int round = 0; round < quota.Rounds; round++)
        {
            Compare(function.InClouds([flanks], quota.OnFlanks, random));
            int[] byMass = DrawByMass(quota.ByMass);
            Compare(function.Uniform(quota.Uniform, random));
            Compare(byMass);
            Compare(function.InClouds(function.Clouds, quota.InEachCloud, random), perFeature: quota.InEachCloud);
        }

        Compare(function.AtFeatures(random), perFeature: 1, weighted: false);
        return tally;
    }

    private Cloud FindFlanks()
    {
        IEnumerable<int[]> pilot = DrawByMass(PilotPoints).Chunk(train.SiteCount);
        return Cloud.Flanking(function.Grid, [.. pilot.Select(digits => function.Grid.PointOf(digits))]);
    }

    private Quota ShareOut()
    {
        int rounds = (int)Math.Ceiling((double)UniformPoints * train.SiteCount / DigitsInARound);
        int inEachCloud = Math.Max(FewestInACloud, CloudPoints / Math.Max(1, function.Clouds.Length));
        return new Quota(
            rounds,
            Uniform: UniformPoints / rounds,
            ByMass: double.IsFinite(logRms) ? MassPoints / rounds : 0,
            OnFlanks: flanks.IsWholeGrid ? 0 : FlankPoints / rounds,
            InEachCloud: Math.Max(1, inEachCloud / rounds)
        );
    }

    private int[] DrawByMass(int count)
    {
        int[] digits = new int[count * train.SiteCount];
        sampler.Draw(random, digits);
        return digits;
    }

    /// <summary>Tallies some points, of which each feature in turn has so many.</summary>
    private void Compare(int[] digits, int perFeature = 0, bool weighted = true)
    {
        int sites = train.SiteCount;
        double[] expected = function.Evaluate(digits);
        double[] actual = new double[expected.Length];
        Evaluation.Run(train.Balanced, digits, actual, cancellation);

        double[] point = new double[function.Grid.Dimensions];
        for (int index = 0; index < expected.Length; index++)
        {
            function.Grid.WritePoint(digits.AsSpan(index * sites, sites), point);
            double logWeight = weighted ? LogWeight(point, actual[index]) : double.NegativeInfinity;
            Feature? feature = perFeature > 0 ? function.Features[index / perFeature] : null;
            bool atFeature = feature is { IsNarrow: true, IsHint: false };
            tally.Add(expected[index], actual[index], logWeight, atFeature);
        }
    }

    private double LogWeight(double[] point, double entry)
    {
        double logChance = Math.Log(quota.Uniform);
        if (quota.ByMass > 0)
        {
            double logMass = 2 * (Math.Log(Math.Abs(entry)) - logRms);
            logChance = Statistics.LogSum(logChance, Math.Log(quota.ByMass) + logMass);
        }

        logChance = Statistics.LogSum(logChance, Math.Log(quota.OnFlanks) + flanks.LogDensity(point));
        foreach (Cloud cloud in function.Clouds)
        {
            logChance = Statistics.LogSum(logChance, Math.Log(quota.InEachCloud) + cloud.LogDensity(point));
        }

        return -logChance - Math.Log(quota.Rounds);
    }

    /// <summary>The number of rounds, and of the points of each kind in one.</summary>
    private readonly record struct Quota(int Rounds, int Uniform, int ByMass, int OnFlanks, int InEachCloud);
}
