namespace Qtt.Methods;

/// <summary>Which densities and grids <see cref="NormalSweep"/> can take, and at what rank.</summary>
internal static class NormalReach
{
    /// <summary>A build of this least rank takes minutes and a gigabyte.</summary>
    public const double LargestRank = 2000;

    /// <summary>A build has about so many times the least rank, since it also holds the tails.</summary>
    public const double Surplus = 2;

    // A basis of so many functions costs little on any grid.
    private const int CheapBasis = 200;

    // In conditional standard deviations. The bases do not hold a box that lies farther out.
    private const double FarthestBox = 1;

    /// <summary>Whether the grid is serial, and near enough to the mean.</summary>
    public static bool Suits(NormalModel model, Grid grid)
    {
        bool IsNear(int axis)
        {
            ScaledAxis line = model.AxisOf(grid, axis);
            double distance = Math.Max(line.Start, -line.Start - line.Width);
            return distance <= FarthestBox / Math.Sqrt(model.Precision[axis, axis]);
        }

        bool HoldsMean(int axis) =>
            model.Mean[axis] >= grid.Axes[axis].Lower && model.Mean[axis] <= grid.Axes[axis].Upper;

        return grid.IsSerial && Enumerable.Range(0, model.Size).All(axis => HoldsMean(axis) || IsNear(axis));
    }

    /// <summary>On a coarse grid the ranks are low, but the bases are still those of the continuum.</summary>
    public static bool IsTooCoarse(ChainForecast forecast) =>
        forecast.OfContinuum > Math.Max(CheapBasis, 2 * forecast.Peak);
}
