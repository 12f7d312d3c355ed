using System.Numerics;

namespace Qtt.Expectations;

/// <summary>A complex number times 2^Exponent, since neither a mass nor a moment need fit a double.</summary>
internal readonly record struct Amount(Complex Mantissa, long Exponent)
{
    public WideNumber Size => new(Complex.Abs(Mantissa), Exponent);

    public static Amount Of(WideComplex value)
    {
        long exponent = WideNumber.Greatest(value.Parts).Exponent;
        return new(new(value.Real.InUnits(exponent), value.Imaginary?.InUnits(exponent) ?? 0), exponent);
    }

    /// <summary>From a real value, or from the two parts of one.</summary>
    public static Amount Of(ReadOnlySpan<double> parts, long exponent) =>
        Of(new WideComplex(new(parts[0], exponent), new(parts.Length > 1 ? parts[1] : 0, exponent)));

    public static Amount operator +(Amount a, Amount b) =>
        Of(new WideComplex(a.Real.Plus(b.Real), a.Imaginary.Plus(b.Imaginary)));

    public static Amount operator -(Amount a, Amount b) => a + (b * -1);

    public static Amount operator *(Amount a, Complex factor) => a with { Mantissa = a.Mantissa * factor };

    public static Amount operator *(Amount a, Amount b) => new(a.Mantissa * b.Mantissa, a.Exponent + b.Exponent);

    public static Amount operator *(Amount a, WideNumber factor) =>
        new(a.Mantissa * factor.Mantissa, a.Exponent + factor.Exponent);

    public static Amount operator /(Amount a, Amount b) => new(a.Mantissa / b.Mantissa, a.Exponent - b.Exponent);

    private WideNumber Real => new(Mantissa.Real, Exponent);

    private WideNumber Imaginary => new(Mantissa.Imaginary, Exponent);

    public WideComplex ToWide(bool isComplex) => new(Real, isComplex ? Imaginary : null);

    /// <summary>Infinite or zero where a double cannot hold it.</summary>
    public Complex ToComplex() => new(Real.ToDouble(), Imaginary.ToDouble());
}
