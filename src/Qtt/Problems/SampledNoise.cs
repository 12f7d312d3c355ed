namespace Qtt.Problems;

/// <summary>The round-off that any function has, judged from samples where there is no formula to ask.</summary>
internal static class SampledNoise
{
    /// <summary>What one rounding of the argument and one of the value do. The median slope ignores a jump.</summary>
    public static double Of(ReadOnlySpan<double> arguments, ReadOnlySpan<double> values)
    {
        Span<double> slopes = stackalloc double[arguments.Length - 1];
        double size = Math.Abs(values[0]);
        for (int gap = 0; gap < slopes.Length; gap++)
        {
            double run = arguments[gap + 1] - arguments[gap];
            slopes[gap] = run == 0 ? 0 : Math.Abs((values[gap + 1] - values[gap]) / run);
            size = Math.Max(size, Math.Abs(values[gap + 1]));
        }

        slopes.Sort();
        double magnitude = Math.Max(Math.Abs(arguments[0]), Math.Abs(arguments[^1]));
        return 2 * Precision.Epsilon * (size + (slopes[slopes.Length / 2] * magnitude));
    }

    /// <summary>From second differences so short that only noise is left. Their median ignores a jump.</summary>
    public static double Around(double argument, Func<double[], double[]> function)
    {
        const int Count = 9;

        // An odd number of units in the last place, so that each argument rounds differently in the formula.
        double step = 12_347 * (Math.BitIncrement(Math.Abs(argument)) - Math.Abs(argument));
        double[] values = function([.. Enumerable.Range(-Count / 2, Count).Select(k => argument + (k * step))]);
        double Bend(int middle) => Math.Abs(values[middle - 1] - (2 * values[middle]) + values[middle + 1]);
        double noise = 2 * Enumerable.Range(1, Count - 2).Select(Bend).Order().ElementAt(Count / 2);
        return double.IsFinite(noise) ? noise : 0;
    }
}
