using Qtt.DeviceTrains;
using Qtt.Grids;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>TT-SVD of a function's values in the middles of the cells that its leading digits make.</summary>
internal static class CoarseGrid
{
    private const double MostBits = 18;

    public static Built Build(LoadContext context, GridFunction function, Budget budget)
    {
        Grid grid = function.Grid;
        int[] kept = LeadingSites(grid);
        SiteWeights sites = new([.. kept.Select(site => grid.ModeSizes[site])]);
        int[] middle = new int[grid.SiteCount];
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            foreach (int site in grid.SitesOf(axis).ToArray().Except(kept).Take(1))
            {
                middle[site] = grid.ModeSizes[site] / 2;
            }
        }

        double[] values = new double[sites.ModeSizes.Aggregate(1, (count, mode) => count * mode)];
        int start = 0;
        foreach (int count in PointBatch.Parts(values.Length, PointBatch.CountFor(grid.SiteCount)))
        {
            using PointBatch points = new(grid.SiteCount, count);
            foreach ((int site, int digit) in middle.Index())
            {
                points[site].Fill(digit);
            }

            int[] indices = [.. Enumerable.Range(start, count)];
            foreach (int site in Enumerable.Reverse(kept))
            {
                points.Take(site, grid.ModeSizes[site], indices, first: 0);
            }

            using Borrowed<double> leaves = function.LeavesAt(points);
            function.Evaluate(points, leaves.Span, values.AsSpan(start, count));
            start += count;
        }

        using DeviceTrain coarse = DenseSvd.Compress(context.Engine, values, sites, context.Last(budget)).Train;
        return new Built(context.Engine.Embed(coarse, kept, function.Sites), null);
    }

    /// <summary>Every variable's first digit, then every variable's second, and so on; in ascending order.</summary>
    private static int[] LeadingSites(Grid grid)
    {
        List<int> kept = [];
        double bits = 0;
        foreach (int site in Enumerable.Range(0, grid.SiteCount).OrderBy(site => grid.Sites[site].Digit))
        {
            bits += Math.Log2(grid.ModeSizes[site]);
            if (bits > MostBits)
            {
                break;
            }

            kept.Add(site);
        }

        return [.. kept.Order()];
    }
}
