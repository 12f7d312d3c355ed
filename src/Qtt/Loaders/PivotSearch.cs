using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>A train's error on some points, and the points at which it is worst.</summary>
internal readonly record struct Misfit(double Rms, double Largest, List<int[]> Worst);

/// <summary>
/// Looks over the whole grid for the points that sweeps, which change two digits at a time, would not reach.
/// </summary>
internal sealed class PivotSearch(GridFunction function, Random random)
{
    private const int FirstCandidates = 64;
    private const int RandomFirstPivots = 6;
    private const int MostNewPivots = 16;
    private const int MaxClimbs = 4;

    // Only so many other values of a large digit are tried.
    private const int MostNeighbours = 4;

    // On a long train only some sites are tried, so that the cost stays linear in its length.
    private const int MostSites = 256;

    private readonly int sites = function.Grid.SiteCount;
    private Cloud[] aroundPeak = [];

    /// <summary>
    /// The features, a point where the function is large, and a few random ones, which let the ranks grow sooner.
    /// </summary>
    public List<int[]> First()
    {
        Grid grid = function.Grid;
        double[] Sizes(int[] digits) => Array.ConvertAll(function.Evaluate(digits), Math.Abs);

        int[] features = function.AtFeatures(random);
        int[] candidates = [.. features, .. function.Uniform(FirstCandidates, random)];
        int[] peak = Climb(Best(candidates, Sizes(candidates)), Sizes);
        Feature atPeak = new([.. Enumerable.Range(0, grid.Dimensions)], grid.PointOf(peak), 1.0 / 16);
        aroundPeak = [Cloud.Around(grid, atPeak)];

        // The two corners show both ends of every cell to each bond, so that no single jump can hide in one.
        int[] firstCorner = new int[sites];
        int[] lastCorner = [.. grid.ModeSizes.Select(mode => mode - 1)];
        IEnumerable<int[]> narrow = features.Chunk(sites).Where((_, index) => function.Features[index].IsNarrow);
        IEnumerable<int[]> uniform = function.Uniform(RandomFirstPivots, random).Chunk(sites);
        return [peak, firstCorner, lastCorner, .. narrow, .. uniform];
    }

    /// <summary>
    /// Compares a train with the function at fresh points, uniform and around its peak and features, and keeps those
    /// that are off by more than a threshold.
    /// </summary>
    public Misfit Test(BalancedTrain train, int count, double threshold)
    {
        double[] Errors(int[] digits)
        {
            double[] values = function.Evaluate(digits);
            double[] estimates = new double[values.Length];
            Evaluation.Run(train, digits, estimates, function.Cancellation);
            return [.. values.Zip(estimates, (value, estimate) => Math.Abs(value - estimate))];
        }

        int[] points = TestPoints(count);
        double[] errors = Errors(points);

        // Round-off leads nowhere, but an error near the threshold may be the foot of a larger one.
        int[] peak = Best(points, errors);
        if (errors.Max() > threshold / 30)
        {
            peak = Climb(peak, Errors);
        }

        double largest = Errors(peak)[0];
        List<int[]> worst = largest > threshold ? [peak, .. Best(points, errors, MostNewPivots, threshold)] : [];
        return new Misfit(Statistics.Rms(errors[..count]), largest, worst);
    }

    /// <summary>So many uniform points, then as many around the peak, then some around each feature.</summary>
    private int[] TestPoints(int count)
    {
        int fewest = function.Features.Exists(feature => feature.IsNarrow) ? 8 : 2;
        int each = Math.Max(fewest, count / Math.Max(1, function.Clouds.Length));
        int[] uniform = function.Uniform(count, random);
        int[] nearPeak = function.InClouds(aroundPeak, count, random);
        int[] nearFeatures = function.InClouds(function.Clouds, each, random);
        return [.. uniform, .. nearPeak, .. nearFeatures];
    }

    private int[] Best(int[] points, double[] scores) => Best(points, scores, count: 1, above: -1)[0];

    private List<int[]> Best(int[] points, double[] scores, int count, double above)
    {
        IEnumerable<int> eligible = Enumerable.Range(0, scores.Length).Where(index => scores[index] > above);
        IEnumerable<int> best = eligible.OrderByDescending(index => scores[index]).Take(count);
        return [.. best.Select(index => points.AsSpan(index * sites, sites).ToArray())];
    }

    /// <summary>Raises a score by changing one digit, or at once all those whose single change helps.</summary>
    private int[] Climb(int[] point, Func<int[], double[]> score)
    {
        for (int climb = 0; climb < MaxClimbs; climb++)
        {
            List<Move> moves = MovesFrom(point);
            int[] neighbours = Neighbours(point, moves);
            double[] scores = score(neighbours);
            int[] single = Best(neighbours, scores);
            int[] together = WithHelpfulMoves(point, moves, scores);

            double joint = score(together)[0];
            double best = Math.Max(joint, scores.Max());
            point = best == joint ? together : single;
            bool doubled = best > 2 * scores[^1];
            if (!doubled)
            {
                break;
            }
        }

        return point;
    }

    private List<Move> MovesFrom(int[] point)
    {
        List<Move> moves = [];
        for (int tried = 0; tried < Math.Min(sites, MostSites); tried++)
        {
            int site = sites > MostSites ? random.Next(sites) : tried;
            int mode = function.Grid.ModeSizes[site];
            int others = mode - 1;
            for (int step = 1; step <= Math.Min(others, MostNeighbours); step++)
            {
                int shift = others <= MostNeighbours ? step : random.Next(1, mode);
                moves.Add(new Move(site, (point[site] + shift) % mode));
            }
        }

        return moves;
    }

    /// <summary>The point after each of the moves, and last the point itself.</summary>
    private int[] Neighbours(int[] point, List<Move> moves)
    {
        int[] neighbours = new int[(moves.Count + 1) * sites];
        foreach ((int index, Move move) in moves.Index())
        {
            point.CopyTo(neighbours, index * sites);
            neighbours[(index * sites) + move.Site] = move.Digit;
        }

        point.CopyTo(neighbours, moves.Count * sites);
        return neighbours;
    }

    /// <summary>Of several helpful moves at one site, the best is made last.</summary>
    private static int[] WithHelpfulMoves(int[] point, List<Move> moves, double[] scores)
    {
        int[] moved = [.. point];
        IEnumerable<int> helpful = Enumerable.Range(0, moves.Count).Where(index => scores[index] > scores[^1]);
        foreach (int index in helpful.OrderBy(index => scores[index]))
        {
            moved[moves[index].Site] = moves[index].Digit;
        }

        return moved;
    }

    private readonly record struct Move(int Site, int Digit);
}
