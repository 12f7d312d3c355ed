using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>
/// The ranks of any layout in any box, from the precision matrix at a sample of the bonds. It errs low where a cell is
/// wider than the density is thick, and where very many variables meet at a bond.
/// </summary>
internal sealed class CutForecast : RankForecast
{
    private const int SampledBonds = 48;

    // The other variables are held fixed, which can only lower the rank.
    private const int MostOnASide = 40;

    private readonly NormalModel model;
    private readonly ScaledAxis[] axes;
    private readonly Dictionary<int, double> known = [];
    private readonly int stride;

    public CutForecast(NormalModel model, Grid grid, double tolerance)
        : base(grid, tolerance)
    {
        this.model = model;
        axes = [.. Enumerable.Range(0, model.Size).Select(axis => model.AxisOf(grid, axis))];
        stride = 1 + (grid.SiteCount / SampledBonds);
    }

    protected override IEnumerable<int> Widest() => Enumerable.Range(1, Grid.SiteCount - 1);

    protected override double Unbounded(int bond)
    {
        int sampled = Math.Clamp((bond + (stride / 2)) / stride * stride, 1, Grid.SiteCount - 1);
        if (!known.TryGetValue(sampled, out double rank))
        {
            rank = Across(sampled);
            known[sampled] = rank;
        }

        return rank;
    }

    private double Across(int bond)
    {
        HostMatrix precision = model.Precision;
        IEnumerable<int> all = Enumerable.Range(0, model.Size);
        int[] left = [.. all.Where(axis => Grid.SitesOf(axis).ToArray().Min() < bond)];
        int[] right = [.. all.Where(axis => Grid.SitesOf(axis).ToArray().Max() >= bond)];
        int[] MostCoupled(int[] side, int[] other) =>
            [
                .. side.OrderByDescending(axis => other.Sum(across => Math.Abs(precision[axis, across])))
                    .Take(MostOnASide),
            ];

        int[] kept = MostCoupled(left, right);
        int[] both = [.. kept, .. MostCoupled(right, kept)];
        HostMatrix form = precision.Picked(both, both);
        foreach ((int row, int axis) in both.Index())
        {
            (double ofLeft, double ofRight) = Confinement(
                axes[axis],
                Grid.SitesOf(axis),
                bond,
                1 / Math.Sqrt(precision[axis, axis])
            );
            form[row, row] += row < kept.Length ? ofLeft : ofRight;
        }

        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default);
        return Mehler.Rank(Mehler.Ratios(workspace, form, kept.Length, Error), Error);
    }
}
