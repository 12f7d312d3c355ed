using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>The patches of one level as one train on a device, with a function for each.</summary>
internal sealed record PatchStack(int Depth, FusedSites Fused, DeviceCore[] Cores);

/// <summary>
/// Joins the levels of a tree into one right-orthogonal train, by one leftward sweep. The carry has a column for each
/// index of the stacks that reach further left, and then one for each node of the tree at that depth. A node counts
/// for its share of the grid, but never for less than its share of the patches, so that small ones stay right too.
/// </summary>
internal sealed class PatchAssembly(TrainEngine engine, SiteWeights sites, List<PatchLevel> levels, PatchStack[] stacks)
{
    private readonly Workspace workspace = engine.Workspace;
    private readonly double leastShare = 1.0 / levels.Sum(level => level.Patches.Length);

    /// <summary>The weight of each node of a level, against the root's.</summary>
    public double WeightAt(int depth)
    {
        double share = sites.ModeSizes.Take(depth).Aggregate(1.0, (rest, mode) => rest / mode);
        return Math.Sqrt((share + leastShare) / (1 + leastShare));
    }

    /// <summary>The patches that are single points have no stack, and come as their values.</summary>
    public Sweep Run(double[] points, Cut cut)
    {
        double weightOfPoints = WeightAt(sites.Count);
        double[] end =
        [
            .. stacks.Select(stack => WeightAt(stack.Depth)),
            .. points.Select(value => value * weightOfPoints),
        ];
        DeviceMatrix carry = workspace.Upload(end, 1, end.Length);

        // Each stack's number of columns at the bond that the sweep has reached.
        int[] widths = [.. stacks.Select(_ => 1)];
        Sweep sweep = Sweep.Run(
            engine,
            sites.ModeSizes,
            leftward: true,
            Factorization.Qr,
            carry,
            (carried, site) => Absorb(carried, site, widths),
            _ => cut
        );
        workspace.Release(carry);
        return sweep;
    }

    private DeviceMatrix Absorb(DeviceMatrix carry, int site, int[] widths)
    {
        int mode = sites.ModeSizes[site];
        int reaching = stacks.Count(stack => stack.Depth <= site);
        DeviceCore?[] cores = [.. stacks.Take(reaching).Select(stack => CoreEndingAt(stack, site))];
        int[] after = [.. cores.Select((core, index) => core?.LeftRank ?? (widths[index] / mode))];
        int splits = site < levels.Count ? levels[site].Splits : 0;
        DeviceMatrix unfolded = workspace.Allocate((long)mode * carry.Rows, after.Sum() + splits);
        workspace.Batch(reaching + (splits > 0 ? mode : 0), 0, Queue);
        after.CopyTo(widths, 0);
        return unfolded;

        void Queue(int index)
        {
            int stack = Math.Min(index, reaching);
            DeviceMatrix source = carry.ColumnRange(widths.Take(stack).Sum(), 0);
            DeviceMatrix target = unfolded.ColumnRange(
                after.Take(stack).Sum(),
                index < reaching ? after[index] : splits
            );
            if (index >= reaching)
            {
                int digit = index - reaching;
                GatherChildren(
                    source with
                    {
                        Columns = 1,
                    },
                    target.RowRange(digit * carry.Rows, carry.Rows),
                    site,
                    digit
                );
            }
            else if (cores[index] is { } core)
            {
                core.Mirrored.Absorb(workspace, source with { Columns = widths[index] }, target, 1);
            }
            else
            {
                TakeDigit(source with { Columns = widths[index] }, target, mode);
            }
        }
    }

    /// <summary>A fused core is that of its last site, if its other digits count as part of its left bond.</summary>
    private DeviceCore? CoreEndingAt(PatchStack stack, int site)
    {
        int index = stack.Fused.EndingAt(site);
        if (index < 0)
        {
            return null;
        }

        DeviceCore fused = stack.Cores[index];
        int mode = sites.ModeSizes[site];
        return fused with { LeftRank = fused.LeftRank * (fused.Mode / mode), Mode = mode };
    }

    /// <summary>Within a fused site, the slowest digit moves from the columns to the rows.</summary>
    private void TakeDigit(in DeviceMatrix source, in DeviceMatrix target, int mode)
    {
        for (int digit = 0; digit < mode; digit++)
        {
            DeviceMatrix columns = source.ColumnRange(digit * target.Columns, target.Columns);
            workspace.Copy(columns, target.RowRange(digit * source.Rows, source.Rows));
        }
    }

    /// <summary>Copies each split node's child of one digit, in runs whose children lie evenly apart.</summary>
    private void GatherChildren(in DeviceMatrix firstNode, in DeviceMatrix target, int site, int digit)
    {
        int mode = sites.ModeSizes[site];
        int ChildOf(int node) => levels[site].Children[(node * mode) + digit];

        double scale = sites[site] * WeightAt(site) / WeightAt(site + 1);
        for (int first = 0; first < target.Columns; )
        {
            int step = first + 1 < target.Columns ? Math.Max(1, ChildOf(first + 1) - ChildOf(first)) : 1;
            int count = 1;
            while (first + count < target.Columns && ChildOf(first + count) == ChildOf(first) + (count * step))
            {
                count++;
            }

            DeviceMatrix run = new(firstNode.Offset + ChildOf(first), target.Rows, count, firstNode.RowStride, step);
            workspace.Copy(run, target.ColumnRange(first, count), scale);
            first += count;
        }
    }
}
