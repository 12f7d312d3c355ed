using System.Numerics;

namespace Qtt.Calculus;

/// <summary>The part of an axis over which to integrate. Its ends need not be grid points.</summary>
/// <param name="Axis">The whole axis.</param>
/// <param name="Inside">From the first point that is not below the lower end, to the like of the upper end.</param>
/// <param name="BeforeFirst">How far the lower end is below that first point, in cells.</param>
/// <param name="BeforeEnd">The same for the upper end.</param>
/// <param name="Width">The distance between the ends.</param>
internal sealed record Extent(Axis Axis, Stretch Inside, double BeforeFirst, double BeforeEnd, double Width)
{
    // An end that is beyond the axis by this share of its size is meant to be the axis's own.
    private const double RoundOff = 1e-12;

    public bool IsWhole => this == Whole(Axis);

    /// <summary>The share of its width by which rounded coordinates may misplace it among the points.</summary>
    public double Blur
    {
        get
        {
            double size = Math.Max(Math.Abs(Axis.Lower), Math.Abs(Axis.Upper));
            bool isExact = Axis.HasExactPoints || BeforeFirst + BeforeEnd == 0;
            return isExact ? 0 : 2 * Precision.Epsilon * size / Math.Max(Width, Axis.Spacing);
        }
    }

    public static Extent Whole(Axis axis) => new(axis, Stretch.Whole(axis), 0, 0, axis.Width);

    /// <summary>An infinite end stands for that of the axis. Messages count variables from 1.</summary>
    public static Extent Of(Axis axis, double lower, double upper, int variable)
    {
        if (!(lower <= upper))
        {
            throw new QttInputException(
                $"the range {lower}:{upper} of variable {variable} must be two numbers, the lower one first"
            );
        }

        double Within(double end)
        {
            double nearest = Math.Clamp(end, axis.Lower, axis.Upper);
            double slack = (RoundOff * axis.Width) + (4 * Precision.Epsilon * Math.Abs(nearest));
            return double.IsInfinity(end) || Math.Abs(end - nearest) <= slack
                ? nearest
                : throw new QttInputException(
                    $"the range {lower}:{upper} of variable {variable} leaves the domain {axis.Lower}:{axis.Upper}; an infinite end stands for the domain's own"
                );
        }

        (BigInteger first, double beforeFirst) = Ceiling(axis, Within(lower));
        (BigInteger end, double beforeEnd) = Ceiling(axis, Within(upper));
        return new(axis, new Stretch(first, end), beforeFirst, beforeEnd, Within(upper) - Within(lower));
    }

    /// <summary>The first index whose point is not below a coordinate, and the cells between the two.</summary>
    private static (BigInteger Index, double Cells) Ceiling(Axis axis, double coordinate)
    {
        if (coordinate == axis.Upper)
        {
            return (axis.Count, 0);
        }

        BigInteger nearest = axis.NearestIndex(coordinate);
        double gap = axis.Coordinate(nearest) - coordinate;
        double cells = gap == 0 ? 0 : Math.Clamp(gap / axis.Spacing, -1, 1);
        return cells >= 0 ? (nearest, cells) : (nearest + 1, 1 + cells);
    }
}
