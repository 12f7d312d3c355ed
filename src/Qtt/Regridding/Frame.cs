using System.Numerics;
using Qtt.Grids;

namespace Qtt.Regridding;

/// <summary>
/// Where the points of a new axis lie on an old one: point j is (Offset + j·Stride)/Step old steps from its lower end.
/// These are integers, since a grid may be finer than a double resolves.
/// </summary>
internal sealed record Frame(Axis From, Axis To, BigInteger Offset, BigInteger Stride, BigInteger Step)
{
    // Coordinates that differ by their round-off were meant to be the same, unless that is this share of a new axis.
    private const double Unnoticed = 1e-9;

    /// <summary>How many leading digits go, if the new width is the old one over a power of the base.</summary>
    public int? Dropped { get; private init; }

    /// <summary>The old cells that hold new points.</summary>
    public Cells Cells =>
        new(From.Count, Offset / Step, BigInteger.Min(From.Count, ((Offset + ((To.Count - 1) * Stride)) / Step) + 1));

    /// <summary>How many times its own cells are fewer than the old axis's.</summary>
    public WideNumber Magnification => Quotient(From.Count, Cells.End - Cells.Start);

    /// <summary>How many of its cells there are for each new point, or 1.</summary>
    public WideNumber Thinning => WideNumber.Greatest(new(1), Quotient(Cells.End - Cells.Start, To.Count));

    /// <summary>Whether every new point is an old one, and differs from the next in one digit's place.</summary>
    public bool IsExact => Dropped is not null && Offset % Step == 0 && Stride % Step == 0;

    public static Frame Between(Axis from, Axis to)
    {
        BigInteger[] ends = ExactCoordinates.InOneUnit(from.Lower, from.Upper, to.Lower, to.Upper);
        BigInteger start = ends[2] - ends[0];
        BigInteger width = ends[1] - ends[0];
        BigInteger part = ends[3] - ends[2];
        double slack = Math.Min(RoundOff(from) * ExactCoordinates.Ratio(width, part), Unnoticed);
        int dropped = (int)Math.Round((BigInteger.Log(width) - BigInteger.Log(part)) / Math.Log(from.Base));
        BigInteger parts = BigInteger.Pow(from.Base, dropped);
        if (Math.Abs(ExactCoordinates.Ratio((part * parts) - width, width)) > slack)
        {
            return new(from, to, start * from.Count * to.Count, part * from.Count, width * to.Count);
        }

        // The steps of the finer of the two axes.
        BigInteger fine = BigInteger.Max(from.Count, parts * to.Count);
        BigInteger nearest = Nearest(start * fine, width);
        bool isWhole =
            Math.Abs(ExactCoordinates.Ratio(((start * fine) - (nearest * width)) * parts, width * fine)) <= slack;
        BigInteger stride = width * (fine / parts / to.Count);
        BigInteger offset = BigInteger.Min(
            isWhole ? nearest * width : start * fine,
            (width * fine) - (stride * to.Count)
        );
        return new(from, to, offset, stride, width * (fine / from.Count)) { Dropped = dropped };
    }

    /// <summary>A distance as whole steps, less a share of one. That share is 0 if it is only round-off.</summary>
    public static (BigInteger Steps, double Less) StepsIn(Axis axis, double distance)
    {
        BigInteger[] lengths = ExactCoordinates.InOneUnit(axis.Lower, axis.Upper, distance);
        BigInteger width = lengths[1] - lengths[0];
        BigInteger nearest = Nearest(lengths[2] * axis.Count, width);
        BigInteger excess = (nearest * width) - (lengths[2] * axis.Count);
        double slack = RoundOff(axis) + (2 * Precision.Epsilon * Math.Abs(distance / axis.Width));
        if (Math.Abs(ExactCoordinates.Ratio(excess, width * axis.Count)) <= slack)
        {
            return (nearest, 0);
        }

        return excess.Sign > 0
            ? (nearest, ExactCoordinates.Ratio(excess, width))
            : (nearest + 1, ExactCoordinates.Ratio(excess + width, width));
    }

    /// <summary>That of a coordinate, as a share of the axis.</summary>
    private static double RoundOff(Axis axis)
    {
        double reach = Math.Max(Math.Abs(axis.Lower), Math.Abs(axis.Upper)) / axis.Width;

        // Ends that were not rounded must not excuse a true distance, however far from zero they are.
        return 4 * Precision.Epsilon * (axis.HasExactPoints ? Math.Min(8, reach) : reach);
    }

    private static BigInteger Nearest(BigInteger numerator, BigInteger denominator) =>
        ((2 * numerator) + (numerator.Sign * denominator)) / (2 * denominator);

    private static WideNumber Quotient(BigInteger a, BigInteger b) =>
        WideNumber.Exp(BigInteger.Log(a) - BigInteger.Log(b));
}
