using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>The lines along an axis on which a derivative is hardest, and some typical ones.</summary>
internal static class ProbeLines
{
    private const int DrawsOfEachKind = 4;

    // Differences of this order hide a smooth background from the search for fine detail.
    private const int DetailOrder = 4;

    // A double tells no two points apart that differ only past this many digits.
    private const int DeepestDigit = 64;

    /// <summary>A train whose last variable is the axis, and whose first, if there are two, picks the line.</summary>
    public static TensorTrain Of(TensorTrain train, int axis, CancellationToken cancellation)
    {
        Grid grid = train.RequireGrid();
        if (grid.Dimensions == 1)
        {
            return train;
        }

        Random random = new(0);
        int[] drawn = new int[2 * DrawsOfEachKind * grid.SiteCount];
        grid.DrawDigits(random, drawn.AsSpan(drawn.Length / 2));
        MassSampler.OfSquares(train, cancellation).Draw(random, drawn.AsSpan(0, drawn.Length / 2));
        int[][] points =
        [
            .. drawn.Chunk(grid.SiteCount),
            .. RoundPoints.Foremost(grid),
            SkeletonSearch.Farthest(train, cancellation),
            .. RoughestPoints(train, axis, cancellation),
        ];
        return Lines.Stack([.. points.Select(point => Lines.Through(train, point).Along(axis))], cancellation);
    }

    /// <summary>Where the detail is largest at each scale. Only the other variables' digits mean anything.</summary>
    private static IEnumerable<int[]> RoughestPoints(TensorTrain train, int axis, CancellationToken cancellation)
    {
        Grid grid = train.RequireGrid();
        int[] sites = [.. grid.SitesOf(axis).ToArray().Take(DeepestDigit)];
        int order = Math.Min(DetailOrder, grid.Axes[axis].Base - 1);

        // The orders of differences in successive digits add up.
        int span = (DetailOrder + order - 1) / order;
        for (int end = sites.Length; end > 0; end -= Math.Max(1, span - 1))
        {
            Core[] cores = [.. train.Balanced.Cores];
            foreach (int site in sites[Math.Max(0, end - span)..end])
            {
                cores[site] = Differenced(cores[site], order);
            }

            yield return SkeletonSearch.Farthest(new TensorTrain(BalancedTrain.Of(cores), null), cancellation);
        }
    }

    private static Core Differenced(Core core, int order)
    {
        double[] weights = Stencil.Difference(order);
        double Entry(int left, int digit, int right) =>
            weights.Select((weight, step) => weight * core[left, digit + step, right]).Sum();

        return Core.Of(core.LeftRank, core.Mode - order, core.RightRank, Entry);
    }
}
