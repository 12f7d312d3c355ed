namespace Qtt.Formulas;

/// <summary>
/// A double with an exponent of 128 bits, which rounds as doubles do and has their infinities and NaN. The exponent of
/// a <see cref="WideNumber"/> would not hold exp(1/x²) near the origin of a fine grid.
/// </summary>
internal readonly record struct WideReal
{
    // Within 2^±500 a number is kept as a plain double, since no product or quotient of two such can overflow.
    private const int PlainBits = 500;
    private const double LargestPlain = 3.273390607896142e150;

    // Scaling any mantissa by this many bits takes it out of a double's range.
    private const int BeyondDoubles = 2200;

    // The exponential is a normal double up to the first, and has an exponent that fits up to the second.
    private const double LargestPlainLog = 700;
    private const double LargestLog = 1e37;

    private const double Ln2 = 0.6931471805599453;
    private const double RestOfLn2 = 2.3190468138462996e-17;

    // Leaves room to add two exponents.
    private static readonly Int128 LargestExponent = Int128.One << 125;

    private readonly double mantissa;
    private readonly Int128 exponent;

    private WideReal(double mantissa, Int128 exponent)
    {
        this.mantissa = mantissa;
        this.exponent = exponent;
    }

    public bool IsFinite => double.IsFinite(mantissa);

    public bool IsNaN => double.IsNaN(mantissa);

    public bool IsZero => mantissa == 0;

    /// <summary>−1, 0 or 1; and 0 for NaN.</summary>
    public int Sign => IsNaN ? 0 : Math.Sign(mantissa);

    /// <summary>Whether it is not zero, and too small for a double to hold all its digits.</summary>
    public bool IsTiny => exponent < -1022;

    /// <summary>Whether it is finite, and too large for a double.</summary>
    public bool IsHuge => exponent > 1023;

    public bool IsOutOfRange => IsTiny || IsHuge;

    public static implicit operator WideReal(double value) => Scaled(value, Int128.Zero);

    public static WideReal operator -(WideReal a) => new(-a.mantissa, a.exponent);

    public static WideReal operator -(WideReal a, WideReal b) => a + -b;

    public static WideReal operator *(WideReal a, WideReal b) =>
        Scaled(a.mantissa * b.mantissa, a.exponent + b.exponent);

    public static WideReal operator /(WideReal a, WideReal b) =>
        Scaled(a.mantissa / b.mantissa, a.exponent - b.exponent);

    public static WideReal operator +(WideReal a, WideReal b)
    {
        if (a.exponent == b.exponent)
        {
            return Scaled(a.mantissa + b.mantissa, a.exponent);
        }

        if (a.IsZero || b.IsZero)
        {
            return a.IsZero ? b : a;
        }

        Int128 unit = Int128.Max(a.exponent, b.exponent);
        return Scaled(a.InUnits(unit) + b.InUnits(unit), unit);
    }

    public static WideReal Exp(WideReal power)
    {
        double rest = power.ToDouble();
        if (Math.Abs(rest) is not (> LargestPlainLog and < LargestLog))
        {
            return Math.Exp(rest);
        }

        Int128 bits = 0;
        while (Math.Abs(rest) > 1)
        {
            double whole = Math.Round(rest / Ln2);
            rest = Math.FusedMultiplyAdd(-whole, Ln2, rest) - (whole * RestOfLn2);
            bits += (Int128)whole;
        }

        return Scaled(Math.Exp(rest), bits);
    }

    public static WideReal Pow(WideReal x, WideReal power)
    {
        double plainPower = power.Nearest();
        if (x.IsZero || !x.IsFinite || !power.IsFinite)
        {
            return Math.Pow(x.Nearest(), plainPower);
        }

        if (x.Sign < 0)
        {
            double sign = Math.Pow(-1, plainPower);
            return sign * Pow(-x, power);
        }

        double plain = x.exponent == 0 ? Math.Pow(x.mantissa, plainPower) : double.NaN;
        return double.IsNormal(plain) ? plain : x.RaisedByParts(power);
    }

    public WideReal Abs() => new(Math.Abs(mantissa), exponent);

    public WideReal Sqrt() => Scaled(Math.Sqrt(Math.ScaleB(mantissa, (int)(exponent & 1))), exponent >> 1);

    public double Log() => Math.FusedMultiplyAdd((double)exponent, Ln2, Math.Log(mantissa));

    public bool Exceeds(WideReal other) => (this - other).Sign > 0;

    public double ToDouble() => InUnits(Int128.Zero);

    /// <summary>The nearest double that is zero or infinite only if this is.</summary>
    public double Nearest()
    {
        double value = ToDouble();
        return exponent == 0 ? value : Sign * Math.Clamp(Math.Abs(value), double.Epsilon, double.MaxValue);
    }

    /// <summary>value·2^bits.</summary>
    private static WideReal Scaled(double value, Int128 bits)
    {
        bool isPlain = bits == 0 && Math.Abs(value) is >= 1 / LargestPlain and < LargestPlain;
        return isPlain ? new WideReal(value, Int128.Zero) : Normalized(value, bits);
    }

    private static WideReal Normalized(double value, Int128 bits)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return new WideReal(value, Int128.Zero);
        }

        int shift = Math.ILogB(value);
        WideReal number = new(Math.ScaleB(value, -shift), bits + shift);
        bool isPlain = number.exponent >= -PlainBits && number.exponent < PlainBits;
        bool saturates = Int128.Abs(number.exponent) > LargestExponent;
        return isPlain || saturates ? new WideReal(number.ToDouble(), Int128.Zero) : number;
    }

    private double InUnits(Int128 unit)
    {
        if (exponent == unit)
        {
            return mantissa;
        }

        return Math.ScaleB(mantissa, (int)Int128.Clamp(exponent - unit, -BeyondDoubles, BeyondDoubles));
    }

    /// <summary>(m·2ᵏ)ᵖ = mᵖ·2ᵏᵖ, which keeps the digits that exp(p·log x) would lose.</summary>
    private WideReal RaisedByParts(WideReal power)
    {
        int shift = Math.ILogB(mantissa * Math.Sqrt(2));
        double nearOne = Math.ScaleB(mantissa, -shift);
        double bits = (double)(exponent + shift);
        double plainPower = power.ToDouble();
        double raisedBits = bits * plainPower;
        if (Math.Abs(raisedBits) is not < LargestLog)
        {
            return Exp(power * Log());
        }

        double whole = Math.Round(raisedBits);
        double fraction = Math.FusedMultiplyAdd(bits, plainPower, -whole);
        double plain = Math.Pow(nearOne, plainPower);
        WideReal raised = double.IsNormal(plain) ? plain : Exp(plainPower * Math.Log(nearOne));
        return raised * Exp(fraction * Ln2) * Scaled(1, (Int128)whole);
    }
}
