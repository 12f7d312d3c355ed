using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// Builds exp(−|Root·ξ|²/2) on a serial layout in one orthogonal sweep. Between variables, the carry holds what is left
/// of the density in a <see cref="HermiteBasis"/>. A skeleton of states takes it through the next conditional, and
/// factorizations then split off that variable's digits.
/// </summary>
internal sealed class NormalSweep
{
    public const string Name = "gaussian";

    // A bond's error lies in the tails, where those of different bonds overlap little, and more so the smaller it is.
    // So the L1 error is about that error, times its logarithm, this factor and this power of the number of bonds.
    private const double Amplification = 0.35;
    private const double PowerOfBonds = 0.85;

    // A basis's error, beside a bond's. Interpolation magnifies it.
    private const double ShareOfBasis = 0.2;

    private const int StatesForEachFunction = 5;

    private const int EntriesWorthThreads = 1 << 17;

    // Under a cap on the ranks, a basis may be so many times larger.
    private const int HeadroomOfBasis = 4;

    // In deviations of the sharpest direction: digits that span more are listed, and the rest interpolated.
    private const double WidestInterpolated = 8;

    // In standard deviations. Beyond this the density is below round-off, however wide the box.
    private const double FarthestCell = 12;

    private readonly LoadContext context;
    private readonly Workspace workspace;
    private readonly Random random;
    private readonly double error;
    private readonly List<Core> cores = [];

    // A row for each function of the digits so far, which are orthonormal in the mean; and its unit and its norm.
    private DeviceMatrix carry;
    private WideNumber unit = new(1);
    private double norm = 1;
    private HermiteBasis basis;
    private double[] buffer = [];
    private double held;

    private NormalSweep(LoadContext context, double error)
    {
        this.context = context;
        this.error = error;
        workspace = context.Engine.Workspace;
        random = new Random(context.Settings.Seed);
        carry = workspace.Upload([1.0], 1, 1);
        basis = new HermiteBasis([], error, 1);
    }

    /// <summary>The train, with about this relative error in L1, times the value at the mean.</summary>
    public static BalancedTrain Build(
        LoadContext context,
        NormalModel model,
        Grid grid,
        double tolerance,
        WideNumber peak
    )
    {
        double growth =
            Amplification
            * (2 - Math.Log(Math.Max(tolerance, Precision.Epsilon)))
            * Math.Pow(grid.SiteCount, PowerOfBonds);
        double error = Math.Max(Precision.NoiseFloor(grid.SiteCount), tolerance / Math.Max(2, growth));
        NormalSweep sweep = new(context, error);

        // Progress is told by variables, and not by the sweep within each.
        context.Engine.Watch = null;
        List<Core> cores = sweep.cores;
        int[] order = grid.AxisOrder;
        foreach ((int place, Link link) in ConditionalChain.Of(model.In(order), tolerance).Index())
        {
            ScaledAxis axis = model.AxisOf(grid, order[place]);
            IEnumerable<int> digits = grid.Sites.Slice(cores.Count, axis.Places.Length).Select(site => site.Digit);
            sweep.Take(link, axis, digits, FarthestCell * model.Deviation(order[place]));
            context.Report(Name, place + 1, order.Length, cores.Select(core => core.RightRank));
        }

        WideNumber scale = peak.Times(sweep.unit).Times(sweep.workspace.Download(sweep.carry)[0]);
        sweep.workspace.Release(sweep.carry);
        cores[^1] = cores[^1].Scaled(scale.Mantissa);
        return new BalancedTrain([.. cores], scale.Exponent);
    }

    /// <summary>
    /// One variable, whose digits are in the order of their sites. Within it, the carry's columns are a cell of the
    /// coarse digits still to come, a node for the sum of the fine ones, and a function of the next basis.
    /// </summary>
    private void Take(Link link, ScaledAxis axis, IEnumerable<int> digits, double radius)
    {
        double sharpness = Summed.Length(link.Slope);
        int coarse = axis.Places.Count(place => sharpness * place * axis.Base > WidestInterpolated);
        List<double> fine = [.. axis.Places.Skip(coarse)];
        FineNodes nodes = new(axis, fine, sharpness, error, null);
        context.RequireHostMemory(
            Math.Min(2 * radius, axis.Width) / axis.Places[Math.Max(0, coarse - 1)] * nodes.Count
        );
        List<(int[] Digits, double Start)> near = axis.CellsNear(coarse, radius);
        Enter(link, [.. near.Select(cell => cell.Start)], nodes);
        int[][] cells = [.. near.Select(cell => cell.Digits)];
        List<Func<DeviceMatrix, DeviceMatrix>> unfoldings = [];
        foreach (int digit in digits)
        {
            if (digit < coarse)
            {
                int[][] before = cells;
                IGrouping<string, int>[] merged = Merged(cells, digit);
                unfoldings.Add(rows => Selected(rows, before, merged, digit, axis.Base));
                cells = [.. merged.Select(sources => Without(before[sources.First()], digit))];
                continue;
            }

            fine.Remove(axis.Places[digit]);
            FineNodes next = new(axis, fine, sharpness, error, nodes);
            HostMatrix transition = nodes.Transition(next, axis.Places[digit], axis.Base);
            unfoldings.Add(rows => Interpolated(rows, transition, axis.Base));
            nodes = next;
        }

        SplitOff(unfoldings, axis.Base);
    }

    private void Enter(Link link, double[] cells, FineNodes nodes)
    {
        (HostMatrix states, DeviceMatrix mixing) = Skeleton(link);
        basis = new HermiteBasis(
            link.After,
            ShareOfBasis * error,
            (int)Math.Min(int.MaxValue, HeadroomOfBasis * (long)context.MaxRank)
        );
        if (basis.IsCapped)
        {
            context.Reached(StopReason.MaxRank);
        }

        long points = (long)cells.Length * nodes.Count;
        context.RequireHostMemory(held + ((double)states.Rows * points * basis.Count));
        context.Evaluations += states.Rows * points;
        int columns = Core.CheckedCount(states.Rows, points, basis.Count) / states.Rows;
        DeviceMatrix remainders = workspace.Upload(Remainders(link, states, cells, nodes), states.Rows, columns);
        workspace.Release(carry);
        carry = workspace.Product(mixing, remainders);
        workspace.Release(mixing, remainders);
    }

    /// <summary>
    /// For each state, point and function: the conditional density times the next state's coefficient.
    /// </summary>
    private double[] Remainders(Link link, HostMatrix states, double[] cells, FineNodes nodes)
    {
        int ofState = cells.Length * nodes.Count * basis.Count;
        int count = states.Rows * ofState;
        buffer = buffer.Length < count ? GC.AllocateUninitializedArray<double>(count) : buffer;
        double[] logWeights = Array.ConvertAll(nodes.Weights, Math.Log);
        Threads.Split(states.Rows, 1, count < EntriesWorthThreads ? 1 : workspace.HostThreads, WriteStates);
        return buffer;

        void WriteStates(int first, int number)
        {
            HermiteBasis.Room room = basis.NewRoom();
            double[] moved = new double[link.Slope.Length];
            for (int state = first; state < first + number; state++)
            {
                context.Engine.Cancellation.ThrowIfCancellationRequested();
                WriteState(room, state, moved);
            }
        }

        void WriteState(HermiteBasis.Room room, int state, double[] moved)
        {
            double[] atZero = [.. moved.Select((_, row) => Summed.Products(states.Row(state), link.Step.Row(row)))];
            double likelihood = link.LogLikelihood(states.Row(state));
            for (int point = 0; point < cells.Length * nodes.Count; point++)
            {
                (int cell, int node) = Math.DivRem(point, nodes.Count);
                for (int row = 0; row < moved.Length; row++)
                {
                    moved[row] = atZero[row] + (link.Slope[row] * (cells[cell] + nodes.Offsets[node]));
                }

                double logScale = likelihood + logWeights[node] - (moved[0] * moved[0] / 2);
                Span<double> target = buffer.AsSpan((state * ofState) + (point * basis.Count), basis.Count);
                basis.Coefficients(room, moved.AsSpan(1), logScale, target);
            }
        }
    }

    /// <summary>States, and the matrix that writes the carry in their remainders, each times its likelihood.</summary>
    private (HostMatrix States, DeviceMatrix Mixing) Skeleton(Link link)
    {
        // The carry's rows are interpolated beside the states', and are made too small to be chosen themselves.
        const int Shrinking = 200;
        HostMatrix pool = basis.States(StatesForEachFunction, random);
        int rows = pool.Rows + carry.Rows;
        context.RequireHostMemory(held + ((double)rows * basis.Count));
        HostMatrix coefficients = HostMatrix.Zeros(rows, basis.Count);
        HermiteBasis.Room room = basis.NewRoom();
        for (int state = 0; state < pool.Rows; state++)
        {
            basis.Coefficients(room, pool.Row(state), link.LogLikelihood(pool.Row(state)), coefficients.Row(state));
        }

        DeviceMatrix stacked = workspace.Upload(coefficients.Values, rows, basis.Count);
        workspace.Copy(carry, stacked.RowRange(pool.Rows, carry.Rows), Math.ScaleB(1 / norm, -Shrinking));
        unit = unit.Times(norm);
        DeviceMatrix weights = workspace.Allocate(basis.Count, rows);
        DeviceMatrix pivots = workspace.Allocate(1, basis.Count);
        int rank = workspace.Await(workspace.Skeleton(stacked, weights, pivots, new Cut(0, Precision.Epsilon))).Rank;
        int[] chosen = Array.ConvertAll(workspace.Download(pivots)[..rank], row => (int)row);
        DeviceMatrix mixing = workspace.Allocate(carry.Rows, rank);
        workspace.Copy(
            weights.RowRange(0, rank).ColumnRange(pool.Rows, carry.Rows).Transposed,
            mixing,
            Math.ScaleB(1, Shrinking)
        );
        workspace.Release(stacked, weights, pivots);
        return (pool.Picked(chosen, [.. Enumerable.Range(0, pool.Columns)]), mixing);
    }

    private static int[] Without(int[] cell, int digit) => [.. cell[..digit], 0, .. cell[(digit + 1)..]];

    /// <summary>The numbers of the cells, grouped where they differ only in a digit.</summary>
    private static IGrouping<string, int>[] Merged(int[][] cells, int digit) =>
        [.. Enumerable.Range(0, cells.Length).GroupBy(cell => string.Join(',', Without(cells[cell], digit)))];

    /// <summary>A carry with a coarse digit moved to the rows, as (digit, row).</summary>
    private DeviceMatrix Selected(
        DeviceMatrix carry,
        int[][] cells,
        IGrouping<string, int>[] merged,
        int digit,
        int mode
    )
    {
        int width = carry.Columns / cells.Length;
        DeviceMatrix unfolded = workspace.Zeros((long)mode * carry.Rows, (long)merged.Length * width);
        foreach ((int target, IGrouping<string, int> sources) in merged.Index())
        {
            foreach (int cell in sources)
            {
                DeviceMatrix rows = unfolded.RowRange(cells[cell][digit] * carry.Rows, carry.Rows);
                workspace.Copy(carry.ColumnRange(cell * width, width), rows.ColumnRange(target * width, width));
            }
        }

        return unfolded;
    }

    /// <summary>A carry with a fine digit moved to the rows.</summary>
    private DeviceMatrix Interpolated(DeviceMatrix carry, HostMatrix transition, int mode)
    {
        int before = transition.Columns * basis.Count;
        int nodes = transition.Rows / mode;
        int cells = carry.Columns / before;
        DeviceMatrix matrix = workspace.Upload(transition.Values, transition.Rows, transition.Columns);
        DeviceMatrix unfolded = workspace.Allocate((long)mode * carry.Rows, (long)cells * nodes * basis.Count);
        Repeat eachBlock = new(carry.Rows * cells, 0, before, nodes * basis.Count);
        for (int digit = 0; digit < mode; digit++)
        {
            DeviceMatrix target = unfolded.RowRange(digit * carry.Rows, carry.Rows).Reshaped(nodes, basis.Count);
            workspace.Multiply(
                matrix.RowRange(digit * nodes, nodes),
                carry.Reshaped(transition.Columns, basis.Count),
                target,
                1,
                0,
                eachBlock
            );
        }

        workspace.Release(matrix);
        return unfolded;
    }

    /// <summary>Splits off a variable's digits, which the unfoldings move in turn to the carry's rows.</summary>
    private void SplitOff(List<Func<DeviceMatrix, DeviceMatrix>> unfoldings, int mode)
    {
        Sweep sweep = Sweep.Run(
            context.Engine,
            [.. Enumerable.Repeat(mode, unfoldings.Count)],
            leftward: false,
            Factorization.Qr,
            carry,
            (rows, site) => unfoldings[site](rows),
            _ => new Cut(0, error, context.MaxRank),
            hearsNorm: (_, found) => norm = found.Sign > 0 ? found.ToDouble() : 1,
            likelyRank: Math.Max(carry.Rows, basis.Count),
            staysOpen: true
        );
        if (sweep.ReachedMaxRank)
        {
            context.Reached(StopReason.MaxRank);
        }

        carry = sweep.Carry;
        double weight = 1 / Math.Sqrt(mode);
        foreach (Core core in DeviceTrain.Download(workspace, sweep.Cores, _ => weight))
        {
            cores.Add(core);
            unit = unit.Times(weight);
            held += core.Values.Length;
        }

        workspace.Release([.. sweep.Cores.Select(core => core.Memory)]);
    }
}
