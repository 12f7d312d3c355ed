namespace Qtt.Formulas;

/// <summary>The functions of the formula language where an argument or a value is out of a double's range.</summary>
internal static class WideFunctions
{
    // So small that a function is linear up to here, yet far from underflow; a power of two, to divide exactly.
    private static readonly double Infinitesimal = Math.ScaleB(1, -200);

    /// <summary>A function that is smooth at zero and never overflows.</summary>
    public static WideReal Tame(Func<double, double> function, WideReal x)
    {
        bool isLinear = x.IsTiny && function(0) == 0;
        return isLinear ? x * (function(Infinitesimal) / Infinitesimal) : function(x.ToDouble());
    }

    public static WideReal Floor(WideReal x) => x.IsHuge ? x : Math.Floor(x.Nearest());

    public static WideReal Log1P(WideReal x) => x.IsHuge ? x.Log() : Tame(Elementary.Log1P, x);

    public static WideReal ExpM1(WideReal x) => x.Exceeds(1) ? WideReal.Exp(x) - 1 : Tame(Elementary.ExpM1, x);

    public static WideReal Sinh(WideReal x)
    {
        WideReal plain = Tame(Math.Sinh, x);
        return plain.IsFinite ? plain : 0.5 * x.Sign * WideReal.Exp(x.Abs());
    }

    public static WideReal Cosh(WideReal x)
    {
        double plain = Math.Cosh(x.ToDouble());
        return double.IsFinite(plain) ? plain : 0.5 * WideReal.Exp(x.Abs());
    }

    public static WideReal Gamma(WideReal x) => x.IsTiny ? 1 / x : GammaFunction.Wide(x.ToDouble());

    public static WideReal Mod(WideReal x, WideReal divisor)
    {
        bool fits = !(x.IsOutOfRange || divisor.IsOutOfRange);
        if (fits)
        {
            return Elementary.Mod(x.ToDouble(), divisor.ToDouble());
        }

        WideReal quotient = x / divisor;
        return quotient.IsHuge ? double.NaN : x - (divisor * Floor(quotient));
    }

    public static WideReal Atan2(WideReal y, WideReal x)
    {
        if (x.IsZero || x.IsNaN)
        {
            return Elementary.Atan2(y.Nearest(), x.ToDouble());
        }

        WideReal slope = y / x.Abs();
        return x.Sign > 0 ? Tame(Math.Atan, slope) : Elementary.Atan2(slope.Nearest(), -1);
    }
}
