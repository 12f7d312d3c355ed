namespace Qtt.Formulas;

/// <summary>mod and atan2 on intervals. Away from their jumps, both have their extremes at the corners.</summary>
internal static class PairEnclosures
{
    // A larger quotient may be off by one after rounding.
    private const double LargestExactQuotient = 1L << 50;

    public static Interval Mod(Interval x, Interval divisor)
    {
        if (IsOneTooth(x, divisor))
        {
            return AtCorners(x, divisor, Elementary.Mod);
        }

        bool undefined = x.Undefined || !x.IsBounded || divisor.Contains(0);
        return divisor.Hull(new Interval(0, 0, undefined));
    }

    public static bool ModBreaks(Interval x, Interval divisor) =>
        !IsOneTooth(x, divisor) || AtCorners(x, divisor, Elementary.Mod).Contains(0);

    public static Interval Atan2(Interval y, Interval x)
    {
        bool crossesCut = x.Low < 0 && y.Low < 0 && y.High >= 0;
        return crossesCut
            ? new Interval(-Math.PI, Math.PI, y.Undefined || x.Undefined)
            : AtCorners(y, x, Elementary.Atan2);
    }

    public static bool Atan2Breaks(Interval y, Interval x) => y.Contains(0) && x.Low <= 0;

    /// <summary>Whether the same multiple of the divisor is taken away throughout.</summary>
    private static bool IsOneTooth(Interval x, Interval divisor)
    {
        if (divisor.Contains(0) || !x.IsBounded || !divisor.IsBounded)
        {
            return false;
        }

        if (x.Width == 0 && divisor.Width == 0)
        {
            return true;
        }

        Interval quotients = AtCorners(x, divisor, (a, b) => Math.Round((a - Elementary.Mod(a, b)) / b));
        return quotients.Width == 0 && quotients.Magnitude < LargestExactQuotient;
    }

    private static Interval AtCorners(Interval a, Interval b, Func<double, double, double> function)
    {
        Interval atLow = Interval.Between(function(a.Low, b.Low), function(a.Low, b.High), a.Undefined);
        Interval atHigh = Interval.Between(function(a.High, b.Low), function(a.High, b.High), b.Undefined);
        return atLow.Hull(atHigh);
    }
}
