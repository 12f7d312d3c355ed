namespace Qtt.Formulas;

/// <summary>Γ and log|Γ|. MathNet's lose digits for large arguments, and log Γ near its zeros at 1 and 2.</summary>
internal static class GammaFunction
{
    // From here on, the asymptotic series with the Bernoulli numbers below are exact to round-off.
    private const double Large = 10;

    // The series about 2 gains a factor of four a term within 1/2 of it.
    private const int TermsAboutTwo = 28;

    private const double PositiveTrough = 1.4616321449683623;

    // Each turn of the iteration for a trough gains a digit, and the value there needs only half of them.
    private const int TurnsForTrough = 10;

    // B₂, B₄, …
    private static readonly double[] Bernoulli =
    [
        1.0 / 6,
        -1.0 / 30,
        1.0 / 42,
        -1.0 / 30,
        5.0 / 66,
        -691.0 / 2730,
        7.0 / 6,
        -3617.0 / 510,
        43867.0 / 798,
    ];

    // The slope at 2 is 1 − γ. It is given, since the sum that would find it cancels a digit.
    private static readonly double[] AboutTwo =
    [
        0.42278433509846714,
        .. Enumerable.Range(2, TermsAboutTwo - 1).Select(power => TaylorOfLog(2, power)),
    ];

    public static double Gamma(double x) => Wide(x).ToDouble();

    public static WideReal Wide(double x)
    {
        if (!double.IsFinite(x) || IsPole(x))
        {
            return x >= 0 ? double.PositiveInfinity : double.NaN;
        }

        if (x >= Large)
        {
            double factor = Math.Sqrt(Math.Tau) * Math.Exp(StirlingCorrection(x));
            return x < int.MaxValue ? WideReal.Pow(x, x - 0.5) * WideReal.Exp(-x) * factor : WideReal.Exp(WideLog(x));
        }

        if (x <= -Large)
        {
            return -Math.PI / (x * double.SinPi(x) * Wide(-x));
        }

        return RatioToNearTwo(x) * Math.Exp(LogNearTwo(x));
    }

    public static double Log(double x)
    {
        if (double.IsInfinity(x) || IsPole(x))
        {
            return double.PositiveInfinity;
        }

        double offset = x - Math.Round(x);
        return x switch
        {
            double.NaN => x,
            >= Large => ((x - 0.5) * (Math.Log(x) - 1)) + ((Math.Log(Math.Tau) - 1) / 2) + StirlingCorrection(x),
            <= -Large => Math.Log(Math.PI / Math.Abs(x * double.SinPi(x))) - Log(-x),
            > 0.5 and < 1.5 => LogNearTwo(x) - Elementary.Log1P(offset),
            _ => LogNearTwo(x) + RatioToNearTwo(x).Abs().Log(),
        };
    }

    public static WideReal WideLog(WideReal x)
    {
        if (x.IsTiny)
        {
            return -x.Abs().Log();
        }

        double plain = Log(x.ToDouble());
        return double.IsInfinity(plain) && x.Sign > 0 ? x * (x.Log() - 1) : plain;
    }

    /// <summary>A coefficient, after the constant one, of the Taylor series of log Γ about a positive number.</summary>
    public static double TaylorOfLog(double centre, int power)
    {
        if (power == 1)
        {
            return Digamma(centre);
        }

        return (int.IsEvenInteger(power) ? 1 : -1) * HurwitzZeta(power, centre) / power;
    }

    public static bool HasPoleIn(Interval x) => Math.Ceiling(x.Low) <= Math.Min(x.High, 0);

    public static Interval Enclose(Interval x)
    {
        // The pole at zero is approached from the right alone if the interval starts there.
        return HasPoleIn(x) && x.Low < 0 ? Interval.Unknown : WithTroughs(x, Gamma);
    }

    public static Interval EncloseLog(Interval x)
    {
        if (double.IsNegativeInfinity(x.Low))
        {
            return Interval.Unknown with { Undefined = x.Undefined };
        }

        Interval values = WithTroughs(x, Log);
        return HasPoleIn(x) ? values with { High = double.PositiveInfinity } : values;
    }

    private static bool IsPole(double x) => x <= 0 && double.IsInteger(x);

    /// <summary>|Γ| has one trough between poles, each lower than that to its right, so only these can count.</summary>
    private static Interval WithTroughs(Interval x, Func<double, double> function)
    {
        Interval values = x.Map(function);
        if (x.Width == 0)
        {
            return values;
        }

        double pole = Math.Floor(x.Low);
        foreach (double trough in (ReadOnlySpan<double>)[TroughAfter(pole), TroughAfter(pole + 1), PositiveTrough])
        {
            values = x.Contains(trough) ? values.Hull(Interval.Point(function(trough))) : values;
        }

        return values;
    }

    /// <summary>The root of ψ(x) = ψ(1 − x) − π·cot(πx) to the right of a pole.</summary>
    private static double TroughAfter(double pole)
    {
        if (pole >= 0)
        {
            return PositiveTrough;
        }

        double trough = pole + 0.5;
        for (int turn = 0; turn < TurnsForTrough; turn++)
        {
            trough = pole + double.Atan2Pi(Math.PI, Digamma(1 - trough));
        }

        return trough;
    }

    /// <summary>log Γ at the number within 1/2 of 2 that differs from x by a whole number.</summary>
    private static double LogNearTwo(double x)
    {
        double offset = x - Math.Round(x);
        double sum = 0;
        for (int index = AboutTwo.Length - 1; index >= 0; index--)
        {
            sum = (sum + AboutTwo[index]) * offset;
        }

        return sum;
    }

    /// <summary>Γ(x) over Γ at that number, by Γ(x + 1) = x·Γ(x).</summary>
    private static WideReal RatioToNearTwo(double x)
    {
        int whole = (int)Math.Round(x);
        double offset = x - whole;
        WideReal product = 1;
        for (int shift = Math.Min(whole, 2); shift < Math.Max(whole, 2); shift++)
        {
            product *= offset + shift;
        }

        return whole >= 2 ? product : 1 / product;
    }

    private static double StirlingCorrection(double x)
    {
        double inverseSquare = 1 / (x * x);
        double sum = 0;
        for (int k = Bernoulli.Length; k > 0; k--)
        {
            sum = (sum * inverseSquare) + (Bernoulli[k - 1] / (2 * k * ((2 * k) - 1)));
        }

        return sum / x;
    }

    private static double Digamma(double x)
    {
        if (x < Large)
        {
            return Digamma(x + 1) - (1 / x);
        }

        double sum = 0;
        for (int k = Bernoulli.Length; k > 0; k--)
        {
            sum = (sum + (Bernoulli[k - 1] / (2 * k))) / (x * x);
        }

        return Math.Log(x) - (0.5 / x) - sum;
    }

    /// <summary>Σ (x + n)^−power over n from 0, its tail by the Euler–Maclaurin formula.</summary>
    private static double HurwitzZeta(int power, double x)
    {
        if (x < Large + (2 * power))
        {
            return HurwitzZeta(power, x + 1) + Math.Pow(x, -power);
        }

        double sum = (x / (power - 1)) + 0.5;
        double factor = power / (2 * x);
        for (int k = 1; k <= Bernoulli.Length; k++)
        {
            sum += Bernoulli[k - 1] * factor;
            factor *= (power + (2 * k) - 1) * (power + (2 * k)) / (((2 * k) + 1) * ((2 * k) + 2) * x * x);
        }

        return sum * Math.Pow(x, -power);
    }
}
