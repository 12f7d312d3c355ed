using Qtt.Devices.Cpu;

namespace Qtt.Equations;

/// <summary>
/// How some solutions lie in one cell, and what mesh that asks for there. Each counts where it is largest.
/// </summary>
/// <param name="Sizes">The Legendre coefficients by degree, relative to the whole solution.</param>
/// <param name="AtNodes">The same by node.</param>
/// <param name="AtEnds">The size of the upper half of the degrees, near the cell's two ends.</param>
internal sealed record CellSpectrum(double[] Sizes, double[] AtNodes, double[] AtEnds)
{
    // Beyond this degree, two cells are cheaper than one.
    private const int HighestDegree = 96;

    // A cell whose coefficients do not fall yet doubles its degree if that is below this, and is else halved.
    private const int HighestBlind = 48;

    // Where the high degrees are so many times larger at one end, a layer or a singularity lies there.
    private const double Lopsided = 4;
    private const int LeastDegreeToTell = 12;
    private const double ShareOfLayer = 1.0 / 8;
    private const int DegreeInLayer = 18;
    private const int HighestBesideLayer = 40;

    // A solution that is not resolved and lies on a few neighbouring nodes is narrower than they can show.
    private const double UnresolvedShare = 0.02;
    private const double ShareOfPeak = 0.03;
    private const double WidestPeak = 0.25;

    /// <summary>
    /// About what the polynomial leaves out. One small coefficient may be a gap, as in an even function.
    /// </summary>
    public double Tail => PairAt(Degree);

    private int Degree => Sizes.Length - 1;

    /// <summary>From node × anything, at the solution's length 1.</summary>
    public static CellSpectrum Of(Cell cell, HostMatrix nodes)
    {
        static double[] Lengths(HostMatrix rows) =>
            [.. Enumerable.Range(0, rows.Rows).Select(row => Summed.Length(rows.Row(row)))];

        HostMatrix coefficients = cell.Gauss.ToLegendre.Transposed * nodes;
        int half = (cell.Degree + 1) / 2;
        int rest = cell.Degree + 1 - half;
        double[] upper = Lengths(cell.Gauss.ToLegendre.ColumnRange(half, rest) * coefficients.RowRange(half, rest));
        int near = (cell.Degree / 4) + 1;
        return new(
            Lengths(coefficients),
            Lengths(nodes),
            [Summed.Length(upper.AsSpan(..near)), Summed.Length(upper.AsSpan(^near..))]
        );
    }

    public static CellSpectrum Larger(CellSpectrum a, CellSpectrum b) =>
        new(
            [.. a.Sizes.Zip(b.Sizes, Math.Max)],
            [.. a.AtNodes.Zip(b.AtNodes, Math.Max)],
            [.. a.AtEnds.Zip(b.AtEnds, Math.Max)]
        );

    /// <summary>The cell without the degrees that are far below the threshold, if those are many.</summary>
    public Cell Coarsened(Cell cell, double threshold)
    {
        const double FarBelow = 0.03;
        int needed = Math.Max(cell.Floor, Array.FindLastIndex(Sizes, size => size > FarBelow * threshold) + 3);
        return 4 * needed <= 3 * Degree ? cell with { Degree = needed } : cell;
    }

    /// <summary>The cell with a higher degree or in parts, so that the tail falls to the threshold.</summary>
    public Cell[] Refined(Cell cell, double threshold, Axis box)
    {
        int span = Math.Max(2, Degree / 4);
        double rate = Math.Log(PairAt(Degree - span) / Tail) / span;
        double needed = rate > 0 ? Degree + (Math.Log(Tail / threshold) / rate) + 2 : double.PositiveInfinity;
        Cell raised = cell with
        {
            Degree = Math.Max(Degree, (int)Math.Min(needed, Math.Min((2 * Degree) + 4, HighestDegree))),
        };
        if (Degree < LeastDegreeToTell || !cell.CanSplit(box))
        {
            return [raised];
        }

        if (AtEnds.Max() > Lopsided * AtEnds.Min() && needed > HighestBesideLayer)
        {
            int outer = Math.Min(Degree, HighestBesideLayer);
            int inner = Math.Min(Degree, DegreeInLayer);
            return AtEnds[0] > AtEnds[1]
                ? [cell.Part(0, ShareOfLayer, inner), cell.Part(ShareOfLayer, 1, outer)]
                : [cell.Part(0, 1 - ShareOfLayer, outer), cell.Part(1 - ShareOfLayer, 1, inner)];
        }

        if (AroundPeak(cell) is { } parts)
        {
            return parts;
        }

        // A smooth function's coefficients fall ever faster, so it needs less than their rate says.
        bool rises = Degree < HighestBlind || (Degree < HighestDegree && needed <= 1.25 * HighestDegree);
        return rises ? [raised] : cell.Split(0.5, 3 * Degree / 4);
    }

    /// <summary>Null unless the solution is a peak that the nodes do not resolve.</summary>
    private Cell[]? AroundPeak(Cell cell)
    {
        double least = ShareOfPeak * AtNodes.Max();
        double from = cell.Gauss.Nodes.ElementAtOrDefault(Array.FindIndex(AtNodes, size => size > least) - 1);
        double to = cell.Gauss.Nodes.Append(1).ElementAt(Array.FindLastIndex(AtNodes, size => size > least) + 1);
        if (Tail < UnresolvedShare * Summed.Length(Sizes) || to - from > WidestPeak)
        {
            return null;
        }

        Cell[] parts =
        [
            cell.Part(0, from, LeastDegreeToTell),
            cell.Part(from, to, Math.Min(Degree, HighestBlind)),
            cell.Part(to, 1, LeastDegreeToTell),
        ];
        return Array.FindAll(parts, part => part.Width > 0);
    }

    private double PairAt(int degree) => double.Hypot(Sizes[degree], Sizes[Math.Max(0, degree - 1)]);
}
