using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>A train's error on some points, and the points at which it is worst.</summary>
internal readonly record struct Misfit(double Rms, double Largest, bool IsSmall, List<int[]> Worst);

/// <summary>
/// Looks over the whole grid for the points that sweeps, which change two digits at a time, would not reach.
/// </summary>
internal sealed class PivotSearch(GridFunction function, bool holdsPoints, Random random)
{
    private const int FirstCandidates = 64;
    private const int RandomFirstPivots = 6;
    private const int MostNewPivots = 16;

    // Each global pivot is a column at every bond. Further features come in when a test finds them missed.
    private const int MostFirstPivots = 256;

    private const int RoundCount = 128;

    // An error so many times the RMS error is in a place that the pivots do not reach.
    private const double Outstanding = 6;

    // A climb goes on only while it doubles the score.
    private const int MaxClimbs = 4;
    private const double LeastGain = 1;

    private readonly int sites = function.Grid.SiteCount;
    private Cloud[] aroundPeak = [];

    /// <summary>
    /// The features, a point where the function is large, and a few random ones, which let the ranks grow sooner.
    /// </summary>
    public List<int[]> First()
    {
        Grid grid = function.Grid;
        double[] Sizes(int[] digits) => Array.ConvertAll(function.Evaluate(digits), Math.Abs);

        double[] SizesAround(int[] point, List<Move> moves) =>
            Array.ConvertAll(function.EvaluateAround(point, moves), Math.Abs);

        int[] features = function.Landmarks.AtFeatures(random);
        int[] candidates = [.. features, .. function.Uniform(FirstCandidates, random), .. RarePlaces()];
        DigitClimb climb = new(grid.ModeSizes, Sizes, SizesAround, random);
        int[] peak = climb.From(Best(candidates, Sizes(candidates)), MaxClimbs, LeastGain);
        Feature atPeak = new([.. Enumerable.Range(0, grid.Dimensions)], grid.PointOf(peak), 1.0 / 16);
        aroundPeak = [Cloud.Around(grid, atPeak)];

        // The two corners show both ends of every cell to each bond, so that no single jump can hide in one.
        int[] firstCorner = new int[sites];
        int[] lastCorner = [.. grid.ModeSizes.Select(mode => mode - 1)];
        IEnumerable<int[]> narrow = features
            .Chunk(sites)
            .Where((_, index) => function.Landmarks.Features[index].IsNarrow);
        IEnumerable<int[]> uniform = function.Uniform(RandomFirstPivots, random).Chunk(sites);
        return [peak, firstCorner, lastCorner, .. function.Suspects, .. narrow.Take(MostFirstPivots), .. uniform];
    }

    /// <summary>
    /// Compares a train with the function at fresh points, uniform and around its peak and features, and keeps those
    /// that are off by more than a threshold, or that make most of too large an RMS error.
    /// </summary>
    public Misfit Test(BalancedTrain train, int count, double threshold, double allowedRms)
    {
        double[] Errors(int[] digits)
        {
            double[] values = function.Evaluate(digits);
            double[] estimates = new double[values.Length];
            Evaluation.Run(train, digits, estimates, function.Cancellation);
            return [.. values.Zip(estimates, (value, estimate) => Math.Abs(value - estimate))];
        }

        double[] ErrorsAround(int[] point, List<Move> moves) =>
            [
                .. function
                    .EvaluateAround(point, moves)
                    .Zip(Neighbours.Entries(train, point, moves), (value, entry) => Math.Abs(value - entry)),
            ];

        int[] points = TestPoints(count);
        double[] errors = Errors(points);

        // Round-off leads nowhere, but an error near the threshold may be the foot of a larger one.
        int[] peak = Best(points, errors);
        if (errors.Max() > threshold / 30)
        {
            peak = new DigitClimb(function.Grid.ModeSizes, Errors, ErrorsAround, random).From(
                peak,
                MaxClimbs,
                LeastGain
            );
        }

        double largest = Errors(peak)[0];
        int most = Math.Clamp(function.Landmarks.Features.Count - MostFirstPivots, MostNewPivots, MostFirstPivots);
        double rms = Statistics.Rms(errors[..count]);
        double bar = rms > allowedRms ? Math.Min(threshold, Outstanding * rms) : threshold;
        List<int[]> worst = largest > bar ? [peak, .. Best(points, errors, most, bar)] : [];
        return new Misfit(rms, largest, rms <= allowedRms && largest <= threshold, worst);
    }

    /// <summary>So many uniform points, then as many around the peak, then some around each feature.</summary>
    private int[] TestPoints(int count)
    {
        Landmarks landmarks = function.Landmarks;
        int fewest = landmarks.Features.Exists(feature => feature.IsNarrow) ? 8 : 2;
        int each = Math.Max(fewest, count / Math.Max(1, landmarks.Clouds.Length));
        int[] uniform = function.Uniform(count, random);
        int[] nearPeak = function.InClouds(aroundPeak, count, random);
        int[] nearFeatures = function.InClouds(landmarks.Clouds, each, random);
        return
        [
            .. uniform,
            .. nearPeak,
            .. nearFeatures,
            .. landmarks.BesideFeatures(random, anchor: null),
            .. RarePlaces(),
        ];
    }

    /// <summary>Points that count for nothing in an RMS error.</summary>
    private int[] RarePlaces() =>
        holdsPoints
            ? [.. RoundPoints.Draw(function.Grid, RoundCount, random), .. function.Landmarks.AtLevels(random)]
            : [];

    private int[] Best(int[] points, double[] scores) => Best(points, scores, count: 1, above: -1)[0];

    private List<int[]> Best(int[] points, double[] scores, int count, double above)
    {
        IEnumerable<int> eligible = Enumerable.Range(0, scores.Length).Where(index => scores[index] > above);
        IEnumerable<int> best = eligible.OrderByDescending(index => scores[index]).Take(count);
        return [.. best.Select(index => points.AsSpan(index * sites, sites).ToArray())];
    }
}
