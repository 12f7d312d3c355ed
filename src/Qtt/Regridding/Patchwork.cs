using System.Numerics;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Grids;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>A block of cells, on which some lines are <paramref name="Rows"/> times the functions of a bond.</summary>
/// <param name="Level">The number of digits that pick it.</param>
/// <param name="Start">Where it begins.</param>
/// <param name="Rows">A row for each line.</param>
/// <param name="Polynomial">The Legendre coefficients of the polynomials that are nearest to them.</param>
/// <param name="Residual">The RMS value of all that those leave.</param>
internal sealed record WindowPatch(
    int Level,
    BigInteger Start,
    HostMatrix Rows,
    HostMatrix Polynomial,
    double Residual
);

/// <summary>
/// Lines that are polynomials on each cell of an axis, read block by block. How far a block is from one polynomial
/// comes from the cores and not from a sample, so no feature is missed for being narrow.
/// </summary>
internal sealed class Patchwork
{
    /// <summary>The number of coefficients of each polynomial. Twenty hold a whole wave to round-off.</summary>
    public const int Length = 24;

    private readonly Core[] digits;
    private readonly BigInteger[] sizes;

    // For each level, its functions' coefficients, and a factor of the Gram matrix of what those leave.
    private readonly HostMatrix[] polynomials;
    private readonly HostMatrix[] residuals;

    /// <param name="workspace">Factorizes.</param>
    /// <param name="cores">The first picks a line, and the last a Legendre coefficient on a cell.</param>
    /// <param name="step">The size of a cell.</param>
    public Patchwork(Workspace workspace, Core[] cores, BigInteger step)
    {
        digits = cores[1..^1];
        int mode = digits[0].Mode;
        sizes = new BigInteger[digits.Length + 1];
        polynomials = new HostMatrix[digits.Length + 1];
        residuals = new HostMatrix[digits.Length + 1];
        Core last = cores[^1];
        sizes[^1] = step;
        polynomials[^1] = HostMatrix.Of(last.LeftRank, Length, (row, degree) =>
            degree < last.Mode ? last[row, degree, 0] : 0
        );
        residuals[^1] = HostMatrix.Zeros(last.LeftRank, 1);
        HostMatrix narrowing = CellRule.Narrowing(Length, mode).Scaled(1 / Math.Sqrt(mode)).Wide;
        for (int level = digits.Length - 1; level >= 0; level--)
        {
            Core core = digits[level].Scaled(1 / Math.Sqrt(mode));
            HostMatrix pieces = core.ClosedBy(polynomials[level + 1]).Wide;
            sizes[level] = sizes[level + 1] * mode;
            polynomials[level] = pieces * narrowing.Transposed;
            HostMatrix.Multiply(polynomials[level], narrowing, pieces, beta: -1);
            residuals[level] = Factor(workspace, pieces, core.ClosedBy(residuals[level + 1]).Wide);
        }

        Whole = Of(0, 0, cores[0].Tall);
    }

    public WindowPatch Whole { get; }

    /// <summary>
    /// The parts of some patches that meet a window, in ascending order. Each is either no larger than the window, or
    /// has no more than a residual.
    /// </summary>
    public List<WindowPatch> Covering(
        IEnumerable<WindowPatch> patches,
        BigInteger start,
        BigInteger length,
        double residual
    )
    {
        bool Meets(int level, BigInteger from) => from < start + length && from + sizes[level] > start;

        List<WindowPatch> covering = [];
        Stack<WindowPatch> open = new(patches.Where(patch => Meets(patch.Level, patch.Start)).Reverse());
        while (open.TryPop(out WindowPatch? patch))
        {
            if (patch.Residual <= residual || sizes[patch.Level] <= length)
            {
                covering.Add(patch);
                continue;
            }

            Core core = digits[patch.Level];
            BigInteger size = sizes[patch.Level + 1];
            int first = (int)BigInteger.Max(0, (start - patch.Start) / size);
            int last = (int)BigInteger.Min(core.Mode - 1, (start + length - 1 - patch.Start) / size);
            for (int digit = last; digit >= first; digit--)
            {
                open.Push(Of(patch.Level + 1, patch.Start + (digit * size), patch.Rows * core.Slice(digit)));
            }
        }

        return covering;
    }

    /// <summary>
    /// The values of a window's patches, in a column for each of some ascending shares of its length.
    /// </summary>
    public HostMatrix Values(List<WindowPatch> covering, BigInteger start, BigInteger length, double[] shares)
    {
        HostMatrix values = HostMatrix.Zeros(Whole.Rows.Rows, shares.Length);
        int end = shares.Length;
        foreach ((int index, WindowPatch patch) in covering.Index().Reverse())
        {
            double begins = ExactCoordinates.Ratio(patch.Start - start, length);
            int first = index == 0 ? 0 : Math.Min(end, shares.Count(share => share < begins));
            double offset = ExactCoordinates.Ratio(start - patch.Start, sizes[patch.Level]);
            double scale = ExactCoordinates.Ratio(length, sizes[patch.Level]);
            double[] places = Array.ConvertAll(shares[first..end], share => (2 * (offset + (scale * share))) - 1);
            HostMatrix basis = new(UnitLegendre.At(Length, places), places.Length, Length);
            if (places.Length > 0)
            {
                HostMatrix.Multiply(patch.Polynomial, basis.Transposed, values.ColumnRange(first, places.Length));
            }

            end = first;
        }

        return values;
    }

    /// <summary>A narrow matrix with the Gram matrix of two that stand side by side.</summary>
    private static HostMatrix Factor(Workspace workspace, HostMatrix a, HostMatrix b)
    {
        HostMatrix both = HostMatrix.Of(a.Columns + b.Columns, a.Rows, (column, row) =>
            column < a.Columns ? a[row, column] : b[row, column - a.Columns]
        );
        DeviceMatrix matrix = workspace.Upload(both.Values, both.Rows, both.Columns);
        (DeviceMatrix basis, DeviceMatrix weights, Outcome outcome) = workspace.Split(
            Factorization.Qr,
            matrix,
            new Cut(0, 0)
        );
        HostMatrix factor = new(workspace.Download(weights), outcome.Rank, a.Rows);
        workspace.Release(matrix, basis, weights);
        return factor.Transposed;
    }

    private WindowPatch Of(int level, BigInteger start, HostMatrix rows) =>
        new(level, start, rows, rows * polynomials[level], Summed.Length((rows * residuals[level]).Values));
}
