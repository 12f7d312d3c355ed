namespace Qtt.Trains;

/// <summary>Functions that are a constant plus one term for each site, such as any weighted sum of the variables.</summary>
internal static class SiteSums
{
    /// <summary>What a digit adds to its variable for each step, site by site.</summary>
    public static double[] Steps(Grid grid) =>
        [.. grid.Sites.Select(site => grid.Axes[site.Axis].Width * Math.Pow(grid.Axes[site.Axis].Base, -(site.Digit + 1)))];

    /// <summary>offset + Σ weights[i]·xᵢ, of rank 2. Each digit is measured from its mean, which makes the two bond functions orthogonal.</summary>
    public static BalancedTrain Linear(Grid grid, IReadOnlyList<double> weights, double offset)
    {
        double mean = offset + grid.Axes.Select((axis, index) => weights[index] * ((axis.Lower / 2) + (axis.Last / 2))).Sum();
        double[] steps = Steps(grid);
        Core[] cores = new Core[grid.SiteCount];
        for (int site = 0; site < cores.Length; site++)
        {
            // The bond holds (1, the sum so far); the first core starts at the former, and the last ends at the latter.
            int mode = grid.ModeSizes[site], skipped = site == cores.Length - 1 ? 1 : 0;
            double step = weights[grid.Sites[site].Axis] * steps[site], start = skipped * mean;
            cores[site] = Core.Of(site == 0 ? 1 : 2, mode, 2 - skipped, (left, digit, right) =>
                left == right + skipped ? 1 : left == 0 ? start + (step * (digit - ((mode - 1) / 2.0))) : 0);
        }

        return BalancedTrain.Of(TensorTrain.Validated(cores, grid).Cores);
    }
}
