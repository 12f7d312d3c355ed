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
        int[] order = grid.AxisOrder;
        DigitReader[] readers = [.. order.Zip(Cores, (axis, core) => new PolynomialReader(grid, axis, core.Mode))];
        int[] coreOfSite = [.. grid.Sites.Select(site => Array.IndexOf(order, site.Axis))];
        double[] atCorners = truncation.PointFactor > 0 ? LogLengthsAtCorners() : [];
        return new DigitExpansion(this, readers, coreOfSite, new(grid.ModeSizes)).Run(engine, truncation, atCorners);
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
    public static PolynomialTrain RightOrthogonal(Core[] cores, long exponent)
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
}
