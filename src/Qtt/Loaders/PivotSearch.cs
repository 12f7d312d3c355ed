using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>A train's error on some points, and the points at which it is worst.</summary>
internal readonly record struct Misfit(double Rms, double Largest, List<int[]> Worst);

/// <summary>Looks over the whole grid for the points that sweeps, which change two digits at a time, would not reach.</summary>
internal sealed class PivotSearch(GridFunction function, Random random)
{
    private const int FirstCandidates = 64;
    private const int RandomFirstPivots = 6;
    private const int MostNewPivots = 16;
    private const int MaxClimbs = 4;

    // Only so many other values of a large digit are tried.
    private const int MostNeighbours = 4;

    private readonly int sites = function.Grid.SiteCount;
    private Cloud[] aroundPeak = [];

    /// <summary>The features, a point where the function is large, and a few random ones, which let the ranks grow sooner.</summary>
    public List<int[]> First()
    {
        int[] features = function.AtFeatures(random), candidates = [.. features, .. function.Uniform(FirstCandidates, random)];
        double[] Size(int[] digits) => Array.ConvertAll(function.Evaluate(digits), Math.Abs);

        int[] peak = Climb(Best(candidates, Size(candidates), 1, -1)[0], Size);
        aroundPeak = [Cloud.Around(function.Grid, new Feature([.. Enumerable.Range(0, function.Grid.Dimensions)], function.Grid.PointOf(peak), 1.0 / 16))];

        // The two corners show both ends of every cell to each bond, so that no single jump can hide in one.
        return [peak, new int[sites], [.. function.Grid.ModeSizes.Select(mode => mode - 1)], .. features.Chunk(sites).Where((_, index) => function.Features[index].IsNarrow), .. function.Uniform(RandomFirstPivots, random).Chunk(sites)];
    }

    /// <summary>Compares a train with the function at fresh points, uniform and around its peak and features, and keeps those that are off by more than a threshold.</summary>
    public Misfit Test(BalancedTrain train, int count, double threshold)
    {
        double[] Errors(int[] digits)
        {
            double[] values = function.Evaluate(digits), errors = new double[values.Length];
            Evaluation.Run(train, digits, errors, function.Cancellation);
            return [.. values.Zip(errors, (value, estimate) => Math.Abs(value - estimate))];
        }

        int each = Math.Max(function.Features.Exists(feature => feature.IsNarrow) ? 8 : 2, count / Math.Max(1, function.Clouds.Length));
        int[] points = [.. function.Uniform(count, random), .. function.InClouds(aroundPeak, count, random), .. function.InClouds(function.Clouds, each, random)];
        double[] errors = Errors(points);

        // Round-off leads nowhere, but an error near the threshold may be the foot of a larger one.
        int[] peak = Best(points, errors, 1, -1)[0];
        peak = errors.Max() > threshold / 30 ? Climb(peak, Errors) : peak;
        double largest = Errors(peak)[0];
        return new Misfit(Statistics.Rms(errors[..count]), largest, largest > threshold ? [peak, .. Best(points, errors, MostNewPivots, threshold)] : []);
    }

    private List<int[]> Best(int[] points, double[] scores, int count, double above) =>
        [.. scores.Index().Where(score => score.Item > above).OrderByDescending(score => score.Item).Take(count).Select(score => points[(score.Index * sites)..((score.Index + 1) * sites)])];

    /// <summary>Raises a score by changing one digit, or at once all those whose single change helps.</summary>
    private int[] Climb(int[] point, Func<int[], double[]> score)
    {
        // On a long train only some sites are tried, so that the cost stays linear in its length.
        const int MostSites = 256;
        for (int climb = 0; climb < MaxClimbs; climb++)
        {
            (int Site, int Digit)[] moves = [.. Enumerable.Range(0, Math.Min(sites, MostSites)).Select(site => sites > MostSites ? random.Next(sites) : site).SelectMany(Moves)];
            int[] neighbours = new int[(moves.Length + 1) * sites];
            for (int move = 0; move <= moves.Length; move++)
            {
                point.CopyTo(neighbours, move * sites);
                if (move < moves.Length)
                {
                    neighbours[(move * sites) + moves[move].Site] = moves[move].Digit;
                }
            }

            double[] scores = score(neighbours);
            int[] single = Best(neighbours, scores, 1, -1)[0], together = [.. point];
            foreach (int move in Enumerable.Range(0, moves.Length).Where(move => scores[move] > scores[^1]).OrderBy(move => scores[move]))
            {
                together[moves[move].Site] = moves[move].Digit;
            }

            double joint = score(together)[0], best = Math.Max(joint, scores.Max());
            point = best == joint ? together : single;
            if (!(best > 2 * scores[^1]))
            {
                break;
            }
        }

        return point;

        IEnumerable<(int, int)> Moves(int site)
        {
            int mode = function.Grid.ModeSizes[site];
            return Enumerable.Range(1, Math.Min(mode - 1, MostNeighbours)).Select(step => (site, (point[site] + (mode - 1 <= MostNeighbours ? step : random.Next(1, mode))) % mode));
        }
    }
}
