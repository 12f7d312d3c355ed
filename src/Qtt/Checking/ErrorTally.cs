namespace Qtt.Checking;

/// <summary>Sums errors in logarithms, since weights reach 2^-2000 and values 1e300.</summary>
internal sealed class ErrorTally
{
    private double logErrors = double.NegativeInfinity;
    private double logValues = double.NegativeInfinity;
    private double worst;
    private int count;

    public double Size { get; private set; }

    public double WorstAtFeature { get; private set; }

    public Leaders Worst { get; } = new(6);

    /// <summary>The point with the train's highest entry.</summary>
    public Leaders Highest { get; } = new(1);

    public Leaders Lowest { get; } = new(1);

    public static double Gap(double expected, double actual)
    {
        double gap = Math.Abs(actual - expected);
        return double.IsFinite(gap) ? gap : double.MaxValue;
    }

    /// <summary>Returns the error.</summary>
    public double Add(double expected, double actual, double logWeight, bool atFeature)
    {
        double error = Gap(expected, actual);
        logWeight = double.IsFinite(actual) ? logWeight : 0;
        logErrors = Statistics.LogSum(logErrors, logWeight + (2 * Math.Log(error)));
        logValues = Statistics.LogSum(logValues, logWeight + (2 * Math.Log(Math.Abs(expected))));
        worst = Math.Max(worst, error);
        Size = Math.Max(Size, Math.Abs(expected));
        count++;
        if (atFeature)
        {
            WorstAtFeature = Math.Max(WorstAtFeature, error);
        }

        return error;
    }

    public MeasuredError Result(bool exhaustive) =>
        new()
        {
            Max = worst,
            RelativeMax = worst == 0 ? 0 : Math.Min(worst / Size, double.MaxValue),
            Rms = RootOf(logErrors),
            RelativeRms = double.IsNegativeInfinity(logErrors) ? 0 : RootOf(logErrors - logValues),
            Samples = count,
            Exhaustive = exhaustive,
        };

    private static double RootOf(double logSquare) => Math.Min(Math.Exp(logSquare / 2), double.MaxValue);
}
