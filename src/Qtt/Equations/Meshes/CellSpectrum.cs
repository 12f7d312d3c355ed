using Qtt.Devices.Cpu;
using Qtt.Polynomials;

namespace Qtt.Equations;

/// <summary>How a solution's Legendre coefficients fall in one cell, and what mesh that asks for there.</summary>
/// <param name="Sizes">By degree, relative to the whole solution.</param>
/// <param name="AtEnds">The size of the upper half of the degrees at the cell's two ends.</param>
internal sealed record CellSpectrum(double[] Sizes, (double Low, double High) AtEnds)
{
    // Beyond this degree, two cells are cheaper than one.
    private const int HighestDegree = 96;

    // A cell that resolves nothing yet doubles its degree up to this, and is then halved.
    private const int HighestBlind = 40;

    // Where the high degrees are so many times larger at one end, a layer or a singularity lies there.
    private const double Lopsided = 4;
    private const double ShareOfLayer = 1.0 / 8;
    private const int DegreeInLayer = 18;

    /// <summary>About what the polynomial leaves out. One small coefficient may be a gap, as in an even function.</summary>
    public double Tail => PairAt(Degree);

    private int Degree => Sizes.Length - 1;

    /// <summary>From node × anything, at the solution's length 1.</summary>
    public static CellSpectrum Of(Cell cell, HostMatrix nodes)
    {
        HostMatrix coefficients = cell.Gauss.ToLegendre.Transposed * nodes;
        int half = (cell.Degree + 1) / 2;
        HostMatrix ends = new(UnitLegendre.At(cell.Degree + 1, -1, 1), 2, cell.Degree + 1);
        HostMatrix upper = ends.ColumnRange(half, ends.Columns - half) * coefficients.RowRange(half, ends.Columns - half);
        double[] sizes = [.. Enumerable.Range(0, coefficients.Rows).Select(degree => Summed.Length(coefficients.Row(degree)))];
        return new(sizes, (Summed.Length(upper.Row(0)), Summed.Length(upper.Row(1))));
    }

    /// <summary>The cell with a higher degree or in two parts, so that the tail falls to the threshold.</summary>
    public Cell[] Refined(Cell cell, double threshold, Axis box)
    {
        if (Tail <= threshold)
        {
            return [cell];
        }

        int span = Math.Max(2, Degree / 4);
        double rate = Math.Log(PairAt(Degree - span) / Tail) / span;
        double needed = rate > 0 ? Degree + (Math.Log(Tail / threshold) / rate) + 2 : double.PositiveInfinity;
        bool isLopsided = Degree >= 12 && Math.Max(AtEnds.Low, AtEnds.High) > Lopsided * Math.Min(AtEnds.Low, AtEnds.High);
        bool rises = isLopsided ? needed <= HighestBlind : needed <= HighestDegree || Degree < HighestBlind;
        if (rises || !cell.CanSplit(box))
        {
            return [cell with { Degree = Math.Max(Degree, (int)Math.Min(needed, Math.Min((2 * Degree) + 4, HighestDegree))) }];
        }

        double towardsLayer = AtEnds.Low > AtEnds.High ? ShareOfLayer : 1 - ShareOfLayer;
        if (!isLopsided)
        {
            return cell.Split(0.5, Math.Min(HighestBlind, 2 * Degree / 3));
        }

        Cell[] parts = cell.Split(towardsLayer, Math.Min(Degree, DegreeInLayer));
        int wider = towardsLayer < 0.5 ? 1 : 0;
        parts[wider] = parts[wider] with { Degree = Math.Min(Degree, HighestBlind) };
        return parts;
    }

    private double PairAt(int degree) => double.Hypot(Sizes[degree], Sizes[Math.Max(0, degree - 1)]);
}
