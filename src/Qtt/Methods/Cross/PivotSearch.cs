using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Grids;
using Qtt.Problems;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>A train's error on some points, and the points at which it is worst.</summary>
internal readonly record struct Misfit(double Rms, double Largest, bool IsSmall, List<int[]> Worst);

/// <summary>
/// Looks over the whole grid for the points that sweeps, which change two digits at a time, would not reach.
/// </summary>
internal sealed class PivotSearch(GridFunction function, bool holdsPoints, FastRandom random, int threads)
{
    private const int FirstCandidates = 64;
    private const int RandomFirstPivots = 6;
    private const int MostNewPivots = 16;

    // Each global pivot is a column at every bond. Further features come in when a test finds them missed.
    private const int MostFirstPivots = 256;

    private const int RoundCount = 128;
    private const int EntriesWorthThreads = 20_000;

    // An error so many times the RMS error is in a place that the pivots do not reach.
    private const double Outstanding = 6;

    // A climb goes on only while it doubles the score.
    private const int MaxClimbs = 4;
    private const double LeastGain = 1;

    private readonly int sites = function.Grid.SiteCount;
    private Cloud[] aroundPeak = [];

    /// <summary>
    /// The features and suspects, a point where the function is large, and random ones, which let ranks grow sooner.
    /// </summary>
    public List<int[]> First(int[][] suspects)
    {
        Grid grid = function.Grid;
        double[] Sizes(int[] digits) => Array.ConvertAll(function.Evaluate(digits), Math.Abs);

        double[] SizesAround(int[] point, List<Move> moves) =>
            Array.ConvertAll(function.EvaluateAround(point, moves), Math.Abs);

        int[] features = function.Landmarks.AtFeatures(random);
        int[] candidates = [.. features, .. function.Uniform(FirstCandidates, random), .. RarePlaces()];
        int largest = TensorPrimitives.IndexOfMax<double>(Sizes(candidates));
        DigitClimb climb = new(grid.ModeSizes, Sizes, SizesAround, random);
        int[] peak = climb.From(candidates.AsSpan(largest * sites, sites).ToArray(), MaxClimbs, LeastGain);
        Feature atPeak = new([.. Enumerable.Range(0, grid.Dimensions)], grid.PointOf(peak), 1.0 / 16);
        aroundPeak = [Cloud.Around(grid, atPeak)];

        // The two corners show both ends of every cell to each bond, so that no single jump can hide in one.
        int[] firstCorner = new int[sites];
        int[] lastCorner = [.. grid.ModeSizes.Select(mode => mode - 1)];
        IEnumerable<int[]> narrow = features
            .Chunk(sites)
            .Where((_, index) => function.Landmarks.Features[index].IsNarrow);
        IEnumerable<int[]> uniform = function.Uniform(RandomFirstPivots, random).Chunk(sites);
        return [peak, firstCorner, lastCorner, .. suspects, .. narrow.Take(MostFirstPivots), .. uniform];
    }

    /// <summary>
    /// Compares a train with the function at fresh points, uniform and around its peak and features, and keeps those
    /// that are off by more than a threshold, or that make most of too large an RMS error.
    /// </summary>
    public Misfit Test(BalancedTrain train, int count, double threshold, double allowedRms)
    {
        PointBatch[] batches = [.. TestPoints(count)];
        int usable = train.Cores.Sum(core => (long)core.Values.Length) < EntriesWorthThreads ? 1 : threads;
        using MergedTrain merged = new(train, batches.Sum(batch => batch.Count), usable);
        double[] EntriesAt(PointBatch points)
        {
            double[] entries = new double[points.Count];
            Evaluation.Run(merged, points, entries);
            return entries;
        }

        double[] ErrorsAt(PointBatch points, double[] entries)
        {
            using Borrowed<double> leaves = function.LeavesAt(points);
            double[] gaps = new double[points.Count];
            function.Evaluate(points, leaves.Span, gaps);
            TensorPrimitives.Subtract(gaps, entries, gaps);
            TensorPrimitives.Abs<double>(gaps, gaps);
            return gaps;
        }

        double[] Errors(int[] digits)
        {
            using PointBatch points = PointBatch.Of(digits, sites);
            return ErrorsAt(points, EntriesAt(points));
        }

        int[] PointAt(int index)
        {
            int batch = 0;
            for (; index >= batches[batch].Count; batch++)
            {
                index -= batches[batch].Count;
            }

            return batches[batch].PointAt(index);
        }

        double[] ErrorsAround(int[] point, List<Move> moves) =>
            [
                .. function
                    .EvaluateAround(point, moves)
                    .Zip(Neighbours.Entries(train, point, moves), (value, entry) => Math.Abs(value - entry)),
            ];

        double[][] estimates = new double[batches.Length][];
        Threads.For(batches.Length, usable, batch => estimates[batch] = EntriesAt(batches[batch]));
        double[] errors = [.. batches.Zip(estimates, ErrorsAt).SelectMany(gaps => gaps)];

        // Round-off leads nowhere, but an error near the threshold may be the foot of a larger one.
        int[] peak = PointAt(TensorPrimitives.IndexOfMax<double>(errors));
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
        List<int[]> worst = largest > bar ? [peak, .. Highest(errors, most, bar).Select(PointAt)] : [];
        Array.ForEach(batches, batch => batch.Dispose());
        return new Misfit(rms, largest, rms <= allowedRms && largest <= threshold, worst);
    }

    private static IEnumerable<int> Highest(double[] scores, int count, double above) =>
        Enumerable
            .Range(0, scores.Length)
            .Where(at => scores[at] > above)
            .OrderByDescending(at => scores[at])
            .Take(count);

    /// <summary>So many uniform points, then as many around the peak, then some around each feature.</summary>
    private IEnumerable<PointBatch> TestPoints(int count)
    {
        Landmarks landmarks = function.Landmarks;
        int fewest = landmarks.Features.Exists(feature => feature.IsNarrow) ? 8 : 2;
        int each = Math.Max(fewest, count / Math.Max(1, landmarks.Clouds.Length));
        int most = PointBatch.CountFor(sites);
        int[] parts = [.. PointBatch.Parts(count, most)];
        IEnumerable<int[]> others = [landmarks.BesideFeatures(random, anchor: null), RarePlaces()];
        return
        [
            .. parts.Select(part => function.Grid.Draw(part, random)),
            .. parts.Select(part => function.InClouds(aroundPeak, part, random)),
            .. landmarks.Clouds.Chunk(Math.Max(1, most / each)).Select(some => function.InClouds(some, each, random)),
            .. others.SelectMany(digits => digits.Chunk(most * sites)).Select(digits => PointBatch.Of(digits, sites)),
        ];
    }

    /// <summary>Points that count for nothing in an RMS error.</summary>
    private int[] RarePlaces() =>
        holdsPoints
            ? [.. RoundPoints.Draw(function.Grid, RoundCount, random), .. function.Landmarks.AtLevels(random)]
            : [];
}
