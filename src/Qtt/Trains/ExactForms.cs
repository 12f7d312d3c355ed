using System.Numerics;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Functions whose cores are known in closed form.</summary>
internal static class ExactForms
{
    /// <summary>Σ cₖ·tᵏ, of rank degree + 1. The bond holds the powers of the sum so far, and a site shifts them by the binomial theorem.</summary>
    public static BalancedTrain Polynomial(SiteSum t, IReadOnlyList<double> coefficients)
    {
        double[,] Shift(double step)
        {
            double[,] matrix = new double[coefficients.Count, coefficients.Count];
            matrix[0, 0] = 1;
            for (int to = 1; to < coefficients.Count; to++)
            {
                for (int from = 0; from <= to; from++)
                {
                    matrix[from, to] = (step * matrix[from, to - 1]) + (from > 0 ? matrix[from - 1, to - 1] : 0);
                }
            }

            return matrix;
        }

        // The mean comes last, so that it does not swamp the small terms on the way.
        double[,] last = Shift(t.Mean);
        double[] closing = [.. Enumerable.Range(0, coefficients.Count).Select(from => coefficients.Select((coefficient, to) => last[from, to] * coefficient).Sum())];
        return Automaton(t.Grid.ModeSizes, closing, (site, digit) => Shift(t[site, digit]));
    }

    /// <summary>exp(t), of rank 1. Each core peaks at 1, and the exponent holds the rest.</summary>
    public static BalancedTrain Exponential(SiteSum t)
    {
        const double Ln2 = 0.6931471805599453, RestOfLn2 = 2.3190468138462996e-17;
        double top = Math.Clamp(t.Mean + t.Reach[0], -1e15, 1e15), exponent = Math.Round(top / Ln2);
        double rest = Math.Exp(Math.FusedMultiplyAdd(-exponent, Ln2, top) - (exponent * RestOfLn2));
        return Automaton(t.Grid.ModeSizes, [rest], (site, digit) => new[,] { { Math.Exp(t[site, digit] - Math.Abs(t[site, 0])) } }, (long)exponent);
    }

    /// <summary>sin(t) or cos(t), of rank 2. The bond holds the cosine and sine of the sum so far, and a site rotates them.</summary>
    public static BalancedTrain Wave(SiteSum t, bool sine)
    {
        (double sin, double cos) = Math.SinCos(t.Mean);
        return Automaton(t.Grid.ModeSizes, sine ? [sin, cos] : [cos, -sin], (site, digit) => Rotation(Math.SinCos(t[site, digit])));

        static double[,] Rotation((double Sin, double Cos) turn) => new[,] { { turn.Cos, turn.Sin }, { -turn.Sin, turn.Cos } };
    }

    /// <summary>
    /// On one axis, a monotone function with at most three evenly spaced values, found by bisection so that it agrees with the
    /// function at every point.
    /// </summary>
    public static BalancedTrain Step(Grid line, Func<double, double> function)
    {
        Axis axis = line.Axes[0];
        double first = function(axis.Lower), last = function(axis.Last), sign = last < first ? -1 : 1;
        BigInteger FirstReaching(double level)
        {
            BigInteger low = 0, high = axis.Count - 1;
            while (low < high)
            {
                BigInteger middle = (low + high) / 2;
                (low, high) = sign * function(axis.Coordinate(middle)) >= sign * level ? (low, middle) : (middle + 1, high);
            }

            return low;
        }

        BigInteger start = FirstReaching((first + last) / 2), end = FirstReaching(last);
        return end - start <= 1
            ? Switch(line, start, first, function(axis.Coordinate(start)), last)
            : ExactAlgebra.Combine([(new WideNumber(0.5), Switch(line, start, first, last, last)), (new WideNumber(0.5), Switch(line, end, first, last, last))]);
    }

    /// <summary>
    /// step(t) for a sum of several variables; null if that takes too many states. The bond holds the value, once the
    /// digits to come cannot change it, and until then the sum so far, of which commensurate weights allow only a few.
    /// </summary>
    public static BalancedTrain? Step(SiteSum t)
    {
        const int MaxStates = 256;
        double blur = 4 * Precision.Epsilon * (Math.Abs(t.Mean) + t.Reach[0]);
        Core[] cores = new Core[t.Grid.SiteCount];
        List<double> open = [t.Mean];
        for (int site = 0; site < cores.Length; site++)
        {
            (int mode, double reach, int settled) = (t.Grid.ModeSizes[site], t.Reach[site + 1], site == 0 ? 0 : 1);
            bool IsOpen(double sum) => site < cores.Length - 1 && Math.Abs(sum) <= reach + blur;

            List<double> next = [];
            foreach (double sum in open.SelectMany(sum => Enumerable.Range(0, mode).Select(digit => sum + t[site, digit])).Where(IsOpen).Order())
            {
                next.AddRange(next.Count > 0 && sum - next[^1] <= blur ? [] : [sum]);
            }

            if (next.Count > MaxStates)
            {
                return null;
            }

            cores[site] = Core.Of(settled + open.Count, mode, 1 + next.Count, (left, digit, right) =>
            {
                double sum = left < settled ? double.PositiveInfinity : open[left - settled] + t[site, digit];
                return IsOpen(sum) ? (right > 0 && sum >= next[right - 1] && sum - next[right - 1] <= blur ? 1 : 0) : right > 0 ? 0 : Math.Abs(sum) <= blur ? 0.5 : sum > 0 ? 1 : 0;
            });
            open = next;
        }

        return BalancedTrain.Of(cores);
    }

    /// <summary>Cores that multiply the row (1, 0, …) by a matrix for each site, and then by a closing column.</summary>
    public static BalancedTrain Automaton(IReadOnlyList<int> modeSizes, double[] closing, Func<int, int, double[,]> transition, long exponent = 0)
    {
        Core[] cores = new Core[modeSizes.Count];
        for (int site = 0; site < cores.Length; site++)
        {
            double[][,] matrices = [.. Enumerable.Range(0, modeSizes[site]).Select(digit => transition(site, digit))];
            cores[site] = Core.Of(site == 0 ? 1 : closing.Length, matrices.Length, closing.Length, (left, digit, right) => matrices[digit][left, right]);
        }

        cores[^1] = new Core(cores[^1].LeftRank, cores[^1].Mode, 1, (cores[^1].Tall * new HostMatrix(closing, closing.Length, 1)).Values);
        return BalancedTrain.Of(TensorTrain.Validated(cores, null).Cores, exponent);
    }

    /// <summary>Three values: before an index, at it and after it. The bond holds whether the digits so far are its own, and else the value.</summary>
    private static BalancedTrain Switch(Grid line, BigInteger index, double before, double at, double after)
    {
        int[] digits = line.Axes[0].DigitsOf(index);
        return Automaton(line.ModeSizes, [at, 1], (site, digit) =>
            new[,] { { digit == digits[site] ? 1 : 0, digit < digits[site] ? before : digit > digits[site] ? after : 0 }, { 0, 1 } });
    }
}
