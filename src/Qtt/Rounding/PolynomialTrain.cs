using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// A smooth function with one core for each variable, whose digit is the degree of a <see cref="UnitLegendre"/>
/// polynomial between that variable's first and last point. It has no digits until it is expanded, to any number of
/// them and in any layout.
/// </summary>
/// <param name="Cores">In the order in which the layout begins its variables; orthonormal after the first.</param>
/// <param name="Exponent">The binary scale.</param>
internal sealed record PolynomialTrain(Core[] Cores, long Exponent)
{
    // The highest degrees are dropped as a window narrows, once they are this far below what a cut drops.
    private const double ShareOfDegrees = 0.05;

    public WideNumber Rms => new(Summed.Length(Cores[0].Values), Exponent);

    /// <summary>
    /// The most coefficients that an expansion holds for one bond index, given each variable's by axis.
    /// </summary>
    public static double WidthOn(Grid grid, IReadOnlyList<int> lengths)
    {
        int[] digitsLeft = [.. grid.Axes.Select(axis => axis.Digits)];
        double width = 1;
        double widest = 1;
        foreach ((int axis, _) in grid.Sites)
        {
            width *= digitsLeft[axis] == grid.Axes[axis].Digits ? lengths[axis] : 1;
            widest = Math.Max(widest, width);
            digitsLeft[axis]--;
            width /= digitsLeft[axis] == 0 ? lengths[axis] : 1;
        }

        return widest;
    }

    /// <summary>From cores whose digit is the degree of a Chebyshev polynomial.</summary>
    public static PolynomialTrain OfChebyshev(IEnumerable<Core> cores)
    {
        static Core InLegendre(Core core)
        {
            HostMatrix change = new(UnitLegendre.OfChebyshev(core.Mode), core.Mode, core.Mode);
            return new(core.LeftRank, core.Mode, core.RightRank, Along(core.Values, change, core.RightRank));
        }

        BalancedTrain balanced = BalancedTrain.Of([.. cores.Select(InLegendre)]);
        return RightOrthogonal([.. balanced.Cores], balanced.Exponent);
    }

    /// <summary>
    /// The train on a grid's digits, left-orthogonal. Each digit restricts its variable's polynomials to a narrower
    /// window, and what that leaves is truncated.
    /// </summary>
    /// <param name="engine">Runs the sweep.</param>
    /// <param name="grid">With a core for each digit.</param>
    /// <param name="truncation">The absolute RMS error that it may add, and how far single points are held.</param>
    public Rounded Expand(TrainEngine engine, Grid grid, Truncation truncation)
    {
        Workspace workspace = engine.Workspace;
        SiteWeights sites = new(grid.ModeSizes);
        Cut cut = truncation.PerBond(sites, Exponent, 0) with { Relative = 2 * Precision.LeftByQr };
        Windows windows = new(Cores, grid, sites, ShareOfDegrees * cut.Absolute);
        DeviceMatrix Absorb(DeviceMatrix carry, int site)
        {
            HostMatrix unfolded = windows.After(site, workspace.Download(carry), carry.Rows);
            return workspace.Upload(unfolded.Values, unfolded.Rows, unfolded.Columns);
        }

        // A loss reaches a point times the lengths there of both bases. The left one is capped, so the cut allows for
        // the right one.
        double slack = truncation.PointFactor * truncation.Crest;
        double cap = PointwiseRounding.CapFor(slack, sites);
        double[] atCorners = slack > 0 ? LogLengthsAtCorners() : [];
        Cut CutAt(int site)
        {
            double tightening = slack > 0 ? Math.Min(1, slack / cap / Math.Exp(atCorners[windows.Begun])) : 1;
            return cut with { Absolute = tightening * cut.Absolute };
        }

        RarePoints? rare = slack > 0 ? new(workspace, cap) : null;
        DeviceMatrix start = workspace.Ones(1, 1);
        Sweep sweep = Sweep.Run(
            engine,
            sites.ModeSizes,
            leftward: false,
            Factorization.Qr,
            start,
            Absorb,
            CutAt,
            rare: rare
        );
        return new Rounded(sweep.ToTrain(sites, Exponent), new(truncation.Absolute), default, sweep.ReachedMaxRank);
    }

    /// <summary>result[outer, k, inner] = Σ change[j, k]·values[outer, j, inner].</summary>
    public static double[] Along(double[] values, HostMatrix change, int inner)
    {
        int outer = values.Length / change.Rows / inner;
        HostMatrix source = new(values, outer * change.Rows, inner);
        if (inner == 1)
        {
            return (source.Reshaped(outer, change.Rows) * change).Values;
        }

        HostMatrix result = HostMatrix.Zeros(outer * change.Columns, inner);
        for (int block = 0; block < outer; block++)
        {
            HostMatrix target = result.RowRange(block * change.Columns, change.Columns);
            HostMatrix.Multiply(change.Transposed, source.RowRange(block * change.Rows, change.Rows), target);
        }

        return result.Values;
    }

    /// <summary>
    /// For each bond, the longest that the functions right of it are at a corner of the box, where they peak.
    /// </summary>
    private double[] LogLengthsAtCorners()
    {
        static Core AtEnds(Core core)
        {
            HostMatrix ends = HostMatrix.Of(core.Mode, 2, (degree, end) =>
                Math.Pow((2 * end) - 1, degree) * Math.Sqrt((2 * degree) + 1)
            );
            return new(core.LeftRank, 2, core.RightRank, Along(core.Values, ends, core.RightRank));
        }

        return [.. Enumerable.Reverse(PeakSearch.LogLengths(Core.Mirrored(Cores.Select(AtEnds))))];
    }

    /// <summary>So that whatever is dropped left of a bond has its own size in the whole function.</summary>
    private static PolynomialTrain RightOrthogonal(Core[] cores, long exponent)
    {
        using Workspace host = Device.Cpu.Open(WorkspaceLimits.Default with { Threads = 1 });
        for (int index = cores.Length - 1; index > 0; index--)
        {
            Core core = cores[index];
            DeviceMatrix columns = host.Upload(core.Mirrored().Values, core.RightRank * core.Mode, core.LeftRank);
            (DeviceMatrix basis, DeviceMatrix weights, _) = host.Split(Factorization.Qr, columns, new Cut(0, 0));
            double[] rows = host.Download(basis);
            double Entry(int left, int degree, int right) =>
                rows[(((left * core.RightRank) + right) * core.Mode) + degree];

            cores[index] = Core.Of(basis.Rows, core.Mode, core.RightRank, Entry);
            cores[index - 1] = cores[index - 1]
                .ClosedBy(new HostMatrix(host.Download(weights), basis.Rows, core.LeftRank).Transposed);
            exponent += ExactAlgebra.TakeExponent(cores[index - 1].Values);
            host.Release(columns, basis, weights);
        }

        return new(cores, exponent);
    }

    /// <summary>A digit's step, and the half-width that it leaves, in half-widths of the window before it.</summary>
    private readonly record struct Narrowing(double Step, double Scale);

    /// <summary>
    /// The columns of a sweep's carry: a degree for each variable that has begun and has digits left, then the bond to
    /// the variables that have not begun.
    /// </summary>
    private sealed class Windows(Core[] cores, Grid grid, SiteWeights sites, double negligible)
    {
        private readonly OrderedDictionary<int, int> lengths = [];

        // For each axis and each of its digits in the order of the sites.
        private readonly Narrowing[][] narrowings =
        [
            .. Enumerable.Range(0, grid.Dimensions).Select(axis => NarrowingsOf(grid, axis)),
        ];
        private readonly int[] digitsRead = new int[grid.Dimensions];

        /// <summary>The number of variables that have begun.</summary>
        public int Begun { get; private set; }

        /// <summary>From rank × columns before a site to (digit, rank) × columns after it.</summary>
        public HostMatrix After(int site, double[] carry, int rank)
        {
            int axis = grid.Sites[site].Axis;
            if (digitsRead[axis] == 0)
            {
                Core core = cores[Begun++];
                carry = (new HostMatrix(carry, carry.Length / core.LeftRank, core.LeftRank) * core.Wide).Values;
                lengths[axis] = core.Mode;
            }

            int length = lengths[axis];
            int later = lengths.Values.Skip(lengths.IndexOf(axis) + 1).Aggregate(1, (all, own) => all * own);
            int inner = later * cores[Begun - 1].RightRank;
            (double step, double scale) = narrowings[axis][digitsRead[axis]++];
            int mode = grid.ModeSizes[site];
            double[] Restricted(int digit)
            {
                double shift = (digit - ((mode - 1) / 2.0)) * step;
                double[] matrix = UnitLegendre.Restriction(length, shift, scale);
                TensorPrimitives.Multiply(matrix, sites[site], matrix);
                return Along(carry, new HostMatrix(matrix, length, length), inner);
            }

            double[][] blocks = [.. Enumerable.Range(0, mode).Select(Restricted)];
            lengths[axis] = scale == 0 ? 1 : NeededLength(blocks, length, inner);
            HostMatrix unfolded = Trimmed(blocks, length * inner, lengths[axis] * inner);
            if (digitsRead[axis] == grid.Axes[axis].Digits)
            {
                lengths.Remove(axis);
            }

            return unfolded.Reshaped(mode * rank, unfolded.Values.Length / mode / rank);
        }

        private static Narrowing[] NarrowingsOf(Grid grid, int axis)
        {
            Axis line = grid.Axes[axis];
            int[] places =
            [
                .. grid.SitesOf(axis).ToArray().Index().OrderBy(digit => digit.Item).Select(digit => digit.Index),
            ];
            Narrowing[] all = new Narrowing[places.Length];

            // How far the digits still to come can move it, in steps of the most significant of them. In the axis's
            // width that would underflow after a thousand bits.
            double reach = 0;
            int unit = line.Digits;
            for (int read = places.Length - 1; read >= 0; read--)
            {
                int larger = Math.Min(unit, places[read]);
                double later = reach * Math.Pow(line.Base, larger - unit);
                double step = Math.Pow(line.Base, larger - places[read]);
                reach = later + ((line.Base - 1) / 2.0 * step);
                unit = larger;
                all[read] = new(step / reach, later / reach);
            }

            return all;
        }

        /// <summary>The blocks one after another, with only the first columns of each of their rows.</summary>
        private static HostMatrix Trimmed(double[][] blocks, int columns, int kept)
        {
            int rows = blocks[0].Length / columns;
            HostMatrix trimmed = HostMatrix.Zeros(blocks.Length * rows, kept);
            for (int row = 0; row < trimmed.Rows; row++)
            {
                blocks[row / rows].AsSpan(row % rows * columns, kept).CopyTo(trimmed.Row(row));
            }

            return trimmed;
        }

        private int NeededLength(double[][] blocks, int length, int inner)
        {
            double squares = 0;
            for (int degree = length - 1; degree > 0; degree--)
            {
                foreach (double[] block in blocks)
                {
                    for (int start = degree * inner; start < block.Length; start += length * inner)
                    {
                        squares += Summed.Squares(block.AsSpan(start, inner));
                    }
                }

                if (squares > negligible * negligible)
                {
                    return degree + 1;
                }
            }

            return 1;
        }
    }
}
