using Qtt.Devices;

namespace Qtt.Rounding;

/// <summary>What a <see cref="Sweep"/> does at each site.</summary>
internal sealed record SweepPlan(
    IReadOnlyList<int> ModeSizes,
    bool Leftward,
    Factorization Kind,
    Sweep.Absorber Absorb,
    Func<int, Cut> CutAt,
    Sweep.Splitter? Splitter,
    RarePoints? Rare,
    bool Rescales,
    bool StaysOpen
)
{
    // A carry whose norm is within 2^±this is far enough from the ends of a double's range, even squared.
    private const int LargestScale = 100;

    /// <summary>The number of sites that are split.</summary>
    public int Splits => StaysOpen ? ModeSizes.Count : ModeSizes.Count - 1;

    public int SiteAt(int step) => Leftward ? ModeSizes.Count - 1 - step : step;

    /// <summary>The power of two to take out of a carry of this norm.</summary>
    public int ScaleOf(double norm)
    {
        int scale = Rescales && double.IsNormal(norm) ? Math.ILogB(norm) : 0;
        return Math.Abs(scale) > LargestScale ? scale : 0;
    }

    /// <summary>It releases the matrix.</summary>
    public SiteSplit Split(Workspace workspace, in DeviceMatrix unfolded, SiteCut cut)
    {
        SiteSplit split = Splitter?.Invoke(unfolded, cut) ?? new(workspace.Factor(Kind, unfolded, cut.Cut, cut.Pads));
        workspace.Release(unfolded);
        return split;
    }
}

/// <summary>How to split a site's matrix, which is in units of 2^Shift, as the cut is.</summary>
/// <param name="Site">Which.</param>
/// <param name="Cut">What may be dropped.</param>
/// <param name="Shift">The unit.</param>
/// <param name="Pads">Whether nothing may wait. The site may then be split again, in place of this.</param>
internal readonly record struct SiteCut(int Site, Cut Cut, long Shift, bool Pads);

/// <summary>A site's basis, and as the weights its carry.</summary>
/// <param name="Factors">Both, with the ticket of their rank.</param>
/// <param name="Settle">Hears the outcome if the split stands, and returns what the sweep is to count.</param>
internal readonly record struct SiteSplit(Factored Factors, Func<Outcome, Outcome>? Settle = null);
