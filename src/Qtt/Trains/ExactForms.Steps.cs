using System.Numerics;

namespace Qtt.Trains;

// Functions that jump.
internal static partial class ExactForms
{
    /// <summary>
    /// On one axis, a monotone function with at most three evenly spaced values, found by bisection so that it agrees
    /// with the function at every point.
    /// </summary>
    public static BalancedTrain Step(Grid line, Func<double, double> function)
    {
        Axis axis = line.Axes[0];
        double first = function(axis.Lower);
        double last = function(axis.Last);
        double sign = last < first ? -1 : 1;
        double halfway = (first + last) / 2;
        BigInteger start = FirstIndex(axis, x => sign * function(x) >= sign * halfway);
        BigInteger end = FirstIndex(axis, x => sign * function(x) >= sign * last);
        if (end - start <= 1)
        {
            return Switch(line, start, first, function(axis.Coordinate(start)), last);
        }

        BalancedTrain early = Switch(line, start, first, last, last);
        BalancedTrain late = Switch(line, end, first, last, last);
        WideNumber half = new(0.5);
        return ExactAlgebra.Combine([(half, early), (half, late)]);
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
            int mode = t.Grid.ModeSizes[site];
            int settled = site == 0 ? 0 : 1;
            double[] terms = [.. Enumerable.Range(0, mode).Select(digit => t[site, digit])];
            IEnumerable<double> sums = open.SelectMany(_ => terms, (sum, term) => sum + term);
            List<double> next = DistinctAscending(sums.Where(IsOpen), blur);
            if (next.Count > MaxStates)
            {
                return null;
            }

            cores[site] = Core.Of(settled + open.Count, mode, 1 + next.Count, Entry);
            open = next;

            bool IsOpen(double sum) => site < cores.Length - 1 && Math.Abs(sum) <= t.Reach[site + 1] + blur;

            double Entry(int left, int digit, int right)
            {
                double sum = left < settled ? double.PositiveInfinity : open[left - settled] + terms[digit];
                if (!IsOpen(sum))
                {
                    return right == 0 ? BlurredStep(sum, blur) : 0;
                }

                bool matches = right > 0 && sum >= next[right - 1] && sum - next[right - 1] <= blur;
                return matches ? 1 : 0;
            }
        }

        return BalancedTrain.Of(cores);
    }

    /// <summary>The first point from which a condition holds, or else the last point.</summary>
    private static BigInteger FirstIndex(Axis axis, Func<double, bool> holds)
    {
        BigInteger low = 0;
        BigInteger high = axis.Count - 1;
        while (low < high)
        {
            BigInteger middle = (low + high) / 2;
            if (holds(axis.Coordinate(middle)))
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }

    /// <summary>
    /// Three values: before an index, at it and after it. The bond holds whether the digits so far are its own, and
    /// else the value.
    /// </summary>
    private static BalancedTrain Switch(Grid line, BigInteger index, double before, double at, double after)
    {
        int[] digits = line.Axes[0].DigitsOf(index);
        return Automaton(line.ModeSizes, [at, 1], Transition);

        double[,] Transition(int site, int digit)
        {
            bool agrees = digit == digits[site];
            double value = digit < digits[site] ? before : after;
            return new[,]
            {
                { agrees ? 1 : 0, agrees ? 0 : value },
                { 0, 1 },
            };
        }
    }

    private static List<double> DistinctAscending(IEnumerable<double> sums, double blur)
    {
        List<double> distinct = [];
        foreach (double sum in sums.Order())
        {
            bool repeats = distinct.Count > 0 && sum - distinct[^1] <= blur;
            if (!repeats)
            {
                distinct.Add(sum);
            }
        }

        return distinct;
    }

    private static double BlurredStep(double sum, double blur)
    {
        if (Math.Abs(sum) <= blur)
        {
            return 0.5;
        }

        return sum > 0 ? 1 : 0;
    }
}
