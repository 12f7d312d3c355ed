using System.Numerics;

namespace Qtt.Calculus;

/// <summary>The points of an axis from one index up to, and without, another.</summary>
internal readonly record struct Stretch(BigInteger First, BigInteger End)
{
    public BigInteger Count => End - First;

    public static Stretch Whole(Axis axis) => new(0, axis.Count);

    /// <summary>Longer at both ends, to so many points, as far as the axis has them.</summary>
    public Stretch AtLeast(int count, Axis axis)
    {
        BigInteger length = BigInteger.Min(BigInteger.Max(count, Count), axis.Count);
        BigInteger first = BigInteger.Clamp(First - ((length - Count) / 2), 0, axis.Count - length);
        return new(first, first + length);
    }

    /// <summary>Longer by at most an eighth, so that its ends have few digits and its indicator a low rank.</summary>
    public Stretch Rounded(Axis axis)
    {
        BigInteger unit = 1;
        while (16 * unit * axis.Base <= Count)
        {
            unit *= axis.Base;
        }

        return new(First / unit * unit, (End + unit - 1) / unit * unit);
    }
}
