using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Qtt.Formulas;

/// <summary>Elementary functions that .NET lacks, or computes with a loss of digits or not repeatably.</summary>
internal static class Elementary
{
    // If one lane is beyond about this, .NET takes all the lanes by its scalar exponential, which rounds differently.
    private const double LargestVectorPower = 700;

    /// <summary>
    /// Each value depends on its own argument alone. In TensorPrimitives it also depends on those that share its
    /// vector, and so on where the array lies in memory.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Exp(ReadOnlySpan<double> powers, Span<double> values)
    {
        int lanes = Vector512<double>.Count;
        int start = 0;
        for (; start <= powers.Length - lanes; start += lanes)
        {
            ExpOfLanes(Vector512.Create(powers[start..]), values[start..]);
        }

        if (start < powers.Length)
        {
            Span<double> padded = stackalloc double[lanes];
            powers[start..].CopyTo(padded);
            ExpOfLanes(Vector512.Create<double>(padded), padded);
            padded[..(powers.Length - start)].CopyTo(values[start..]);
        }
    }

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ExpOfLanes(Vector512<double> powers, Span<double> values)
    {
        Vector512<double> isModest = Vector512.LessThan(Vector512.Abs(powers), Vector512.Create(LargestVectorPower));
        Vector512.Exp(powers & isModest).CopyTo(values);
        for (ulong others = (~isModest).ExtractMostSignificantBits(); others != 0; others &= others - 1)
        {
            int lane = (int)ulong.TrailingZeroCount(others);
            values[lane] = Math.Exp(powers[lane]);
        }
    }
}
