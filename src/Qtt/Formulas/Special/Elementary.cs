namespace Qtt.Formulas;

/// <summary>Elementary functions that .NET lacks, or computes with a loss of digits.</summary>
internal static class Elementary
{
    /// <summary>log(1 + x), corrected to first order for what the sum rounds away.</summary>
    public static double Log1P(double x)
    {
        double sum = 1 + x;
        if (sum == 0 || !double.IsFinite(sum))
        {
            return Math.Log(sum);
        }

        return Math.Log(sum) + ((x - (sum - 1)) / sum);
    }

    /// <summary>exp(x) − 1, corrected to first order for the exponential's rounding, which its log reveals.</summary>
    public static double ExpM1(double x)
    {
        double power = Math.Exp(x);
        return Math.Abs(x) < 1 ? (power - 1) + (power * (x - Math.Log(power))) : power - 1;
    }

    /// <summary>The remainder that has the divisor's sign.</summary>
    public static double Mod(double x, double divisor)
    {
        double remainder = x % divisor;
        if (remainder == 0)
        {
            return 0;
        }

        return (remainder < 0) == (divisor < 0) ? remainder : remainder + divisor;
    }

    /// <summary>The angle in (−π, π]. Adding 0 clears the sign of a zero, which intervals cannot follow.</summary>
    public static double Atan2(double y, double x) => Math.Atan2(y + 0.0, x + 0.0);
}
