using System.Globalization;

namespace Qtt;

/// <summary>
/// A real number with an exponent too wide to overflow, for norms and sums over 2^2000 points and more.
/// </summary>
public readonly record struct WideNumber
{
    /// <summary>mantissa·2^exponent.</summary>
    internal WideNumber(double mantissa, long exponent = 0)
    {
        if (mantissa != 0)
        {
            int shift = double.IsFinite(mantissa) ? Math.ILogB(mantissa) : 0;
            Mantissa = Math.ScaleB(mantissa, -shift);
            Exponent = exponent + shift;
        }
    }

    /// <summary>−1, 0 or 1.</summary>
    public int Sign => Math.Sign(Mantissa);

    /// <summary>The natural logarithm of the absolute value; −∞ for zero.</summary>
    public double Log => Math.Log(Math.Abs(Mantissa)) + (Exponent * Math.Log(2));

    internal double Mantissa { get; }

    internal long Exponent { get; }

    /// <summary>The nearest double: ±∞ or 0 where the number is out of a double's range.</summary>
    public double ToDouble() => InUnits(0);

    /// <summary>The number in decimal notation, whatever its size.</summary>
    public override string ToString()
    {
        if (Math.Abs(Exponent) < 1000 || !double.IsFinite(Mantissa))
        {
            return ToDouble().ToString(CultureInfo.InvariantCulture);
        }

        double log10 = Log / Math.Log(10);
        double power = Math.Floor(log10);
        double leading = Sign * Math.Pow(10, log10 - power);
        return string.Create(CultureInfo.InvariantCulture, $"{leading:F9}E{power:+0;-0}");
    }

    /// <summary>With all the digits of a double, wherever one holds it.</summary>
    internal string ToExactText() =>
        double.IsNormal(ToDouble()) ? ToDouble().ToString(CultureInfo.InvariantCulture) : ToString();

    /// <summary>e^log. The split into a power of two loses no more than the logarithm's own round-off.</summary>
    internal static WideNumber Exp(double log)
    {
        double power = Math.Round(log / Math.Log(2));
        return double.IsFinite(log)
            ? new(Math.Exp(Math.FusedMultiplyAdd(-power, Math.Log(2), log)), (long)power)
            : new(Math.Exp(log));
    }

    /// <summary>The one nearest to zero.</summary>
    internal static WideNumber Least(params IEnumerable<WideNumber> sizes) => sizes.MinBy(size => size.Log);

    /// <summary>The one farthest from zero.</summary>
    internal static WideNumber Greatest(params IEnumerable<WideNumber> sizes) => sizes.MaxBy(size => size.Log);

    internal static WideNumber Product(IEnumerable<int> factors) =>
        factors.Aggregate(new WideNumber(1), (product, factor) => product.Times(factor));

    /// <summary>The nearest finite double, for a report, since JSON has no infinity.</summary>
    internal double ToFinite() => Math.Clamp(ToDouble(), -double.MaxValue, double.MaxValue);

    /// <summary>The number divided by 2^exponent.</summary>
    internal double InUnits(long exponent) => Math.ScaleB(Mantissa, (int)Math.Clamp(Exponent - exponent, -5000, 5000));

    internal WideNumber Plus(WideNumber other)
    {
        if (Mantissa == 0 || other.Mantissa == 0)
        {
            return Mantissa == 0 ? other : this;
        }

        long exponent = Math.Max(Exponent, other.Exponent);
        return new(InUnits(exponent) + other.InUnits(exponent), exponent);
    }

    internal WideNumber Times(WideNumber other) => new(Mantissa * other.Mantissa, Exponent + other.Exponent);

    internal WideNumber Times(double factor) => Times(new WideNumber(factor));

    internal WideNumber Over(WideNumber other) => new(Mantissa / other.Mantissa, Exponent - other.Exponent);

    internal WideNumber Abs() => new(Math.Abs(Mantissa), Exponent);

    internal WideNumber Sqrt() => new(Math.Sqrt(Math.ScaleB(Mantissa, (int)(Exponent & 1))), Exponent >> 1);
}
