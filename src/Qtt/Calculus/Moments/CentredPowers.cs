using System.Numerics;
using MathNet.Numerics;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Powers of the distance from a grid point, in widths of the axis, accurate however small the distance. An ordinary
/// polynomial train would reach a small square as a difference of large terms. Here the bond says whether the digits so
/// far are the centre's, above them or below them, and on each side holds the powers of a sum of positive terms.
/// </summary>
internal static class CentredPowers
{
    public static BalancedTrain Of(Axis axis, BigInteger centre, int power)
    {
        int[] digits = axis.DigitsOf(centre);
        int above = 1;
        int below = above + power + 1;
        int rank = below + power + 1;
        double[,] Transition(int site, int digit)
        {
            BigInteger place = BigInteger.Pow(axis.Base, axis.Digits - 1 - site);
            double[,] step = new double[rank, rank];
            Add(step, above, power, Share(axis, digit * place));
            Add(step, below, power, Share(axis, (axis.Base - 1 - digit) * place));

            // Leaving the centre's digits, the sum starts as the distance to the nearest point of the new block.
            BigInteger first = ((digit - digits[site]) * place) - (centre % place);
            bool isAbove = digit > digits[site];
            double gap = Share(axis, isAbove ? first : -(first + place - 1));
            step[0, 0] = digit == digits[site] ? 1 : 0;
            for (int to = 0; to <= power && digit != digits[site]; to++)
            {
                step[0, (isAbove ? above : below) + to] = Math.Pow(gap, to);
            }

            return step;
        }

        double[] closing = new double[rank];
        closing[0] = power == 0 ? 1 : 0;
        closing[above + power] = 1;
        closing[below + power] = Math.Pow(-1, power);
        return ExactForms.Automaton([.. digits.Select(_ => axis.Base)], closing, Transition);
    }

    /// <summary>A number of grid steps, in widths of the axis.</summary>
    public static double Share(Axis axis, BigInteger steps)
    {
        // Both are shortened alike where the count would overflow a double.
        int excess = (int)Math.Max(0, axis.Count.GetBitLength() - 1000);
        return (double)(steps >> excess) / (double)(axis.Count >> excess);
    }

    /// <summary>Fills the block that takes the powers of a sum to those of the sum plus a term.</summary>
    private static void Add(double[,] step, int block, int power, double term)
    {
        for (int to = 0; to <= power; to++)
        {
            for (int from = 0; from <= to; from++)
            {
                step[block + from, block + to] = SpecialFunctions.Binomial(to, from) * Math.Pow(term, to - from);
            }
        }
    }
}
