using System.Numerics;

namespace Qtt.Grids;

/// <summary>
/// lower + (upper − lower)·index/count with a single rounding, so that a point such as 0.3 is the double 0.3.
/// </summary>
internal static class ExactCoordinates
{
    /// <summary>In twice the working precision, for counts that a double holds exactly.</summary>
    public static double Compensated(double lower, double upper, long index, long count)
    {
        double rest = count - index;
        double first = lower * rest;
        double second = upper * index;
        (double sum, double sumError) = Precision.TwoSum(first, second);
        double firstError = Math.FusedMultiplyAdd(lower, rest, -first);
        double secondError = Math.FusedMultiplyAdd(upper, index, -second);
        double error = sumError + firstError + secondError;
        double quotient = sum / count;
        return quotient + ((Math.FusedMultiplyAdd(-quotient, count, sum) + error) / count);
    }

    /// <summary>In integers, for any count.</summary>
    public static double Rational(double lower, double upper, BigInteger index, BigInteger count)
    {
        int unit = CommonUnit(lower, upper);
        BigInteger numerator = (InUnits(lower, unit) * (count - index)) + (InUnits(upper, unit) * index);
        if (numerator.IsZero)
        {
            return 0;
        }

        // A quotient of 61 or 62 bits, whose last bit records a remainder, rounds to the same double as the fraction.
        BigInteger size = BigInteger.Abs(numerator);
        int shift = (int)(61 + count.GetBitLength() - size.GetBitLength());
        (BigInteger quotient, BigInteger remainder) =
            shift >= 0 ? BigInteger.DivRem(size << shift, count) : BigInteger.DivRem(size, count << -shift);
        long mantissa = (long)quotient | (remainder.IsZero ? 0L : 1L);
        return numerator.Sign * Math.ScaleB(mantissa, unit - shift);
    }

    public static BigInteger NearestIndex(double lower, double upper, double coordinate, BigInteger count)
    {
        int unit = CommonUnit(lower, upper, coordinate);
        BigInteger start = InUnits(lower, unit);
        BigInteger width = InUnits(upper, unit) - start;
        return ((2 * (InUnits(coordinate, unit) - start) * count) + width) / (2 * width);
    }

    /// <summary>The values as whole multiples of one unit.</summary>
    public static BigInteger[] InOneUnit(params double[] values)
    {
        int unit = CommonUnit(values);
        return Array.ConvertAll(values, value => InUnits(value, unit));
    }

    /// <summary>The quotient of integers that may each be beyond a double.</summary>
    public static double Ratio(BigInteger numerator, BigInteger denominator)
    {
        const int KeptBits = 64;
        int above = (int)Math.Max(0, numerator.GetBitLength() - KeptBits);
        int below = (int)Math.Max(0, denominator.GetBitLength() - KeptBits);
        return Math.ScaleB((double)(numerator >> above) / (double)(denominator >> below), above - below);
    }

    /// <summary>The exponent of a power of two that divides every value.</summary>
    private static int CommonUnit(params ReadOnlySpan<double> values)
    {
        int unit = 0;
        foreach (double value in values)
        {
            if (value != 0)
            {
                unit = Math.Min(unit, Math.ILogB(value) - 52);
            }
        }

        return unit;
    }

    private static BigInteger InUnits(double value, int unit)
    {
        int exponent = value == 0 ? unit : Math.ILogB(value) - 52;
        return new BigInteger((long)Math.ScaleB(value, -exponent)) << (exponent - unit);
    }
}
