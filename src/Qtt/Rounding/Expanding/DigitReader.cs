using Qtt.Devices.Cpu;

namespace Qtt.Rounding;

/// <summary>
/// Reads one variable's digits in the order of the sites. Its states are the coefficients that describe a function on
/// the points that the digits so far leave open. After the last digit, the one state is the value.
/// </summary>
internal abstract class DigitReader
{
    /// <summary>For each value of the next digit, the matrix from the states before it to those after it.</summary>
    public abstract HostMatrix[] Next();

    /// <summary>Which of those states stay, in ascending order, given the sum of each one's squares.</summary>
    public abstract int[] Keep(ReadOnlySpan<double> squares, double negligible);

    /// <summary>How many of a polynomial's degrees are needed: at least one.</summary>
    protected static int NeededLength(ReadOnlySpan<double> squares, double negligible)
    {
        double dropped = 0;
        for (int degree = squares.Length - 1; degree > 0; degree--)
        {
            dropped += squares[degree];
            if (dropped > negligible * negligible)
            {
                return degree + 1;
            }
        }

        return 1;
    }
}
