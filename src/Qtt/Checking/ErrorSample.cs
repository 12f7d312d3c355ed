using System.Numerics.Tensors;
using Qtt.Grids;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Draws uniform points, points where the train is large and on the flanks of that region, and points around the
/// function's features. Each is weighted by the inverse of its chance under all of these (Veach's balance heuristic),
/// so the RMS value is that of the whole grid. Under a budget, it draws only a share of each kind.
/// </summary>
internal sealed class ErrorSample(GridFunction function, MergedTrain train, TrainMass mass, double share)
{
    /// <summary>About so many points are read in all.</summary>
    public const int UsualCount = UniformPoints + MassPoints + FlankPoints + CloudPoints;

    private const int UniformPoints = 4096;
    private const int MassPoints = 1024;
    private const int FlankPoints = 4096;
    private const int CloudPoints = 2048;
    private const int FewestInACloud = 96;

    // A draw by mass costs several evaluations, so its batches are smaller.
    private const int MassPointsInBatch = 384;

    private readonly Landmarks landmarks = function.Landmarks;
    private readonly int byMass = mass.IsZero ? 0 : (int)(share * MassPoints);
    private readonly int onFlanks = mass.Flanks.IsWholeGrid ? 0 : (int)(share * FlankPoints);

    private int InEachCloud => (int)(share * InEachOf(landmarks.Clouds.Length));

    /// <summary>The most points that a whole sample of a function has.</summary>
    public static int CountFor(GridFunction function) =>
        UsualCount - CloudPoints + (function.Landmarks.Clouds.Length * InEachOf(function.Landmarks.Clouds.Length));

    /// <summary>The sizes of the first batches of uniform points, which can be read before the mass is known.</summary>
    public static int[] EarlyBatches(Grid grid, double share) =>
        [.. PointBatch.Parts(UniformFor(share), PointBatch.CountFor(grid.SiteCount)).Take(8)];

    /// <summary>The sample in batches, the costliest first. Any thread may draw one, with the same result. Some of
    /// the uniform points have been read already.</summary>
    public IEnumerable<Func<FastRandom, Reading>> Batches(Reading[] uniform)
    {
        int most = PointBatch.CountFor(function.Grid.SiteCount);
        foreach (int count in PointBatch.Parts(byMass, Math.Min(most, MassPointsInBatch)))
        {
            yield return random => Weighted(mass.Draw(count, random), []);
        }

        foreach (int count in PointBatch.Parts(onFlanks, most))
        {
            yield return random => Weighted(function.InClouds([mass.Flanks], count, random), []);
        }

        foreach (
            int[] clouds in Enumerable
                .Range(0, landmarks.Clouds.Length)
                .Chunk(Math.Max(1, most / Math.Max(1, InEachCloud)))
        )
        {
            foreach (int each in PointBatch.Parts(InEachCloud, most))
            {
                yield return random => InClouds(clouds, each, random);
            }
        }

        foreach (Reading reading in uniform)
        {
            yield return _ => Weighted(reading);
        }

        foreach (int count in PointBatch.Parts(UniformFor(share), most).Skip(uniform.Length))
        {
            yield return random => Weighted(function.Grid.Draw(count, random), []);
        }
    }

    private static int UniformFor(double share) => Math.Max(1, (int)(share * UniformPoints));

    private static int InEachOf(int clouds) => Math.Max(FewestInACloud, CloudPoints / Math.Max(1, clouds));

    private Reading InClouds(int[] clouds, int each, FastRandom random)
    {
        List<Range> atFeatures = [];
        foreach ((int place, int cloud) in clouds.Index())
        {
            if (landmarks.Clouded[cloud] is { IsNarrow: true, IsHint: false })
            {
                atFeatures.Add((place * each)..((place + 1) * each));
            }
        }

        Cloud[] own = Array.ConvertAll(clouds, cloud => landmarks.Clouds[cloud]);
        return Weighted(function.InClouds(own, each, random), atFeatures);
    }

    private Reading Weighted(PointBatch points, List<Range> atFeatures) =>
        Weighted(new Reading(function, train, points) { AtFeatures = atFeatures });

    private Reading Weighted(Reading reading)
    {
        PointBatch points = reading.Points;
        int count = points.Count;
        using Borrowed<double> coordinates = function.Grid.CoordinatesOf(points);
        using Borrowed<double> terms = new(count);
        Borrowed<double> chances = new(count);
        chances.Span.Fill(Math.Log(UniformFor(share)));
        if (byMass > 0)
        {
            LogSums.OfSquares(reading.Entries.Array, terms.Array, count);
            LogSums.Add(chances.Array, terms.Array, Math.Log(byMass) - (2 * mass.LogRms), count);
        }

        if (onFlanks > 0)
        {
            AddChancesIn(mass.Flanks, onFlanks);
        }

        foreach (Cloud cloud in InEachCloud > 0 ? landmarks.Clouds : [])
        {
            AddChancesIn(cloud, InEachCloud);
        }

        TensorPrimitives.Negate<double>(chances.Span, chances.Span);
        reading.LogWeights = chances;
        return reading;

        void AddChancesIn(Cloud cloud, int quota)
        {
            cloud.WriteLogDensities(coordinates.Array, count, terms.Array);
            LogSums.Add(chances.Array, terms.Array, Math.Log(quota), count);
        }
    }
}
