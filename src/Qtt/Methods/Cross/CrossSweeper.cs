using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>Runs the sweeps of cross interpolation, and keeps the pivots from each to the next.</summary>
internal sealed class CrossSweeper(LoadContext context, GridFunction function)
{
    private readonly PartialPoints points = new(function);
    private readonly int sites = function.Grid.SiteCount;

    // At each of the sites + 1 bonds, the pivots on the side that the last sweep came from.
    private HostMatrix[] pivots = [];
    private double[] block = [];

    /// <summary>The largest size of the function seen so far.</summary>
    public double Size { get; private set; }

    /// <summary>Makes one point the only pivot, for a first sweep to the right.</summary>
    public void StartAt(int[] point)
    {
        pivots = points.Along([point], leftward: true);
        Size = Math.Abs(function.Evaluate(point)[0]);
    }

    public (Core[] Cores, bool Capped) Run(bool leftward, List<int[]> global, Cut cut)
    {
        HostMatrix[] opposite = pivots;
        HostMatrix[] ofGlobal = points.Along(global, !leftward);
        pivots = new HostMatrix[sites + 1];
        pivots[leftward ? sites : 0] = points.Empty;
        Core[] cores = new Core[sites];
        bool capped = false;
        long held = 0;
        for (int step = 0; step < sites; step++)
        {
            context.Engine.Cancellation.ThrowIfCancellationRequested();
            int site = leftward ? sites - 1 - step : step;
            int behind = leftward ? site + 1 : site;
            int bond = leftward ? site : site + 1;
            HostMatrix rows = points.Extend(pivots[behind], site, leftward);
            double[] basis;
            if (step == sites - 1)
            {
                basis = new double[rows.Rows];
                points.Evaluate(rows, points.Empty, bond, basis);
            }
            else
            {
                // A global pivot needs only its column: the rows that span it lead on to its prefix.
                HostMatrix columns = PartialPoints.Union(Beyond(opposite, bond, leftward), ofGlobal[bond]);
                context.RequireHostMemory(held + ((double)rows.Rows * columns.Rows));
                (basis, Outcome outcome) = ChoosePivots(rows, columns, bond, cut);
                Size = Math.Max(Size, outcome.Norm);
                capped |= cut.WasCapped(outcome);
                context.Engine.Watch?.Invoke(step, sites, outcome);
            }

            int mode = function.Grid.ModeSizes[site];
            Core core = new(basis.Length / rows.Rows, mode, rows.Rows / mode, basis);
            cores[site] = leftward ? core : core.Mirrored();
            held += 2L * basis.Length;
        }

        return (cores, capped);
    }

    /// <summary>The other side's pivots at the next bond, extended back to this one.</summary>
    private HostMatrix Beyond(HostMatrix[] opposite, int bond, bool leftward) =>
        leftward
            ? points.Extend(opposite[bond - 1], bond - 1, leftward: false)
            : points.Extend(opposite[bond + 1], bond, leftward: true);

    /// <summary>
    /// Makes some of the rows a bond's pivots, and gives the basis that writes every row in terms of them.
    /// </summary>
    private (double[] Basis, Outcome Outcome) ChoosePivots(HostMatrix rows, HostMatrix columns, int bond, Cut cut)
    {
        Workspace workspace = context.Engine.Workspace;
        int most = Math.Min(rows.Rows, columns.Rows);

        // The chosen rows and the basis lie side by side, so that one download brings both.
        DeviceMatrix result = workspace.Allocate(1, most * (rows.Rows + 1L));
        DeviceMatrix values = Sample(rows, columns, bond);
        DeviceMatrix chosen = result.ColumnRange(0, most);
        DeviceMatrix basis = result.ColumnRange(most, most * rows.Rows).Reshaped(most, rows.Rows);
        Outcome outcome = workspace.Await(workspace.Skeleton(values, basis, chosen, cut));
        using Borrowed<double> room = new(most + (outcome.Rank * rows.Rows));
        workspace.Download(result.Reshaped(1, room.Span.Length), room.Array);
        workspace.Release(values);
        workspace.Release(result);

        pivots[bond] = PartialPoints.Rows(rows, Array.ConvertAll(room.Array[..outcome.Rank], row => (int)row));
        return (room.Span[most..].ToArray(), outcome);
    }

    private DeviceMatrix Sample(HostMatrix rows, HostMatrix columns, int bond)
    {
        int count = Core.CheckedCount(rows.Rows, 1, columns.Rows);
        if (block.Length < count)
        {
            block = new double[count + (count / 2)];
        }

        points.Evaluate(rows, columns, bond, block);
        return context.Engine.Workspace.Upload(block, rows.Rows, columns.Rows);
    }
}
