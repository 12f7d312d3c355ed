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

    public void Add(double expected, double actual, double logWeight, bool atFeature)
    {
        double gap = Math.Abs(actual - expected);
        double error = double.IsFinite(gap) ? gap : double.MaxValue;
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
    }

    public MeasuredError Result(bool exhaustive) =>
        new()
        {
            Max = worst,
            Rms = RootOf(logErrors),
            RelativeRms = double.IsNegativeInfinity(logErrors) ? 0 : RootOf(logErrors - logValues),
            Samples = count,
            Exhaustive = exhaustive,
        };

    private static double RootOf(double logSquare) => Math.Min(Math.Exp(logSquare / 2), double.MaxValue);
}
