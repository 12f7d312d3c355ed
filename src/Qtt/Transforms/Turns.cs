using System.Numerics;

namespace Qtt.Transforms;

/// <summary>
/// An exact fraction of a full turn. A phase such as 2^40·a/L needs far more digits than a double has.
/// </summary>
internal readonly record struct Turns(BigInteger Numerator, BigInteger Denominator)
{
    public static Turns Zero => new(0, 1);

    public bool IsWhole => (Numerator % Denominator).IsZero;

    /// <summary>exp(2πi × this).</summary>
    public Complex Phase
    {
        get
        {
            const int Bits = 62;
            double halfTurns = Math.ScaleB((double)(((Numerator % Denominator) << Bits) / Denominator), 1 - Bits);
            (double sine, double cosine) = double.SinCosPi(halfTurns);
            return new Complex(cosine, sine);
        }
    }

    /// <summary>An axis's first point over its width.</summary>
    public static Turns OffsetOf(Axis axis)
    {
        int ExponentOf(double value) => value == 0 ? int.MaxValue : Math.ILogB(value) - 52;
        int unit = Math.Min(ExponentOf(axis.Lower), ExponentOf(axis.Upper));
        BigInteger InUnits(double value) =>
            value == 0 ? 0 : new BigInteger(Math.ScaleB(value, -ExponentOf(value))) << (ExponentOf(value) - unit);

        return new Turns(InUnits(axis.Lower), InUnits(axis.Upper) - InUnits(axis.Lower));
    }

    public Turns Times(BigInteger factor) => this with { Numerator = Numerator * factor };

    public Turns Times(Turns other) => new(Numerator * other.Numerator, Denominator * other.Denominator);
}
