namespace Qtt;

/// <summary>Averages that neither overflow nor vanish at extreme scales.</summary>
internal static class Statistics
{
    /// <summary>The RMS value of the finite ones.</summary>
    public static double Rms(double[] values) => Length([.. values.Where(double.IsFinite)]) / Math.Sqrt(values.Length);

    /// <summary>The RMS value of some sizes, none counted for more than a few times their median.</summary>
    public static double TypicalRms(double[] sizes)
    {
        double ceiling = 8 * sizes.Order().ElementAt(sizes.Length / 2);
        return Rms(Array.ConvertAll(sizes, size => Math.Min(size, ceiling)));
    }

    /// <summary>log(exp(a) + exp(b)).</summary>
    public static double LogSum(double a, double b)
    {
        double larger = Math.Max(a, b);
        bool dominates = Math.Min(a, b) < larger - 40 || double.IsInfinity(larger);
        return dominates ? larger : larger + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));
    }

    /// <summary>The Euclidean length.</summary>
    public static double Length(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        double squares = 0;
        foreach (double value in values)
        {
            squares += value / largest * (value / largest);
        }

        return largest > 0 && double.IsFinite(largest) ? largest * Math.Sqrt(squares) : largest;
    }
}
