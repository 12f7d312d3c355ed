using System.Numerics.Tensors;

namespace Qtt.Checking;

/// <summary>Sums errors in logarithms, since weights reach 2^-2000 and values 1e300.</summary>
internal sealed class ErrorTally
{
    private double logErrors = double.NegativeInfinity;
    private double logValues = double.NegativeInfinity;
    private int count;

    public double Size { get; private set; }

    /// <summary>The largest error so far.</summary>
    public double Largest { get; private set; }

    public double WorstAtFeature { get; private set; }

    public Leaders Worst { get; } = new(6);

    /// <summary>The point with the train's highest entry.</summary>
    public Leaders Highest { get; } = new(1);

    public Leaders Lowest { get; } = new(1, sign: -1);

    public static double Gap(double expected, double actual)
    {
        double gap = Math.Abs(actual - expected);
        return double.IsFinite(gap) ? gap : double.MaxValue;
    }

    public void Add(
        ReadOnlySpan<double> expected,
        ReadOnlySpan<double> actual,
        ReadOnlySpan<double> errors,
        Func<int, int[]> digitsOf
    )
    {
        count += errors.Length;
        Largest = Math.Max(Largest, TensorPrimitives.Max(errors));
        Size = Math.Max(Size, Math.Abs(TensorPrimitives.MaxMagnitude(expected)));
        Worst.Offer(errors, digitsOf);
        Highest.Offer(actual, digitsOf);
        Lowest.Offer(actual, digitsOf);

        // An entry that is not finite spoils the whole, however rare it is.
        if (Largest == double.MaxValue)
        {
            logErrors = Math.Max(logErrors, 2 * Math.Log(Largest));
        }
    }

    /// <summary>Counts points that are known to change no figure.</summary>
    public void AddHarmless(int points) => count += points;

    public void AddAtFeature(ReadOnlySpan<double> errors) =>
        WorstAtFeature = Math.Max(WorstAtFeature, TensorPrimitives.Max(errors));

    /// <summary>Counts points in the RMS values too. The arrays have room past their ends.</summary>
    public void AddToSample(double[] expected, double[] errors, double[] logWeights, int points)
    {
        logErrors = Statistics.LogSum(logErrors, LogSums.OfWeightedSquares(errors, logWeights, points));
        logValues = Statistics.LogSum(logValues, LogSums.OfWeightedSquares(expected, logWeights, points));
    }

    /// <summary>Takes a second estimate of the mean squared error, since each can only have missed something.</summary>
    public void RaiseTo(double logMeanSquare) => logErrors = double.MaxNumber(logErrors, logMeanSquare);

    public MeasuredError Result(bool exhaustive) =>
        new()
        {
            Max = Largest,
            RelativeMax = Largest == 0 ? 0 : Math.Min(Largest / Size, double.MaxValue),
            Rms = RootOf(logErrors),
            RelativeRms = double.IsNegativeInfinity(logErrors) ? 0 : RootOf(logErrors - logValues),
            Samples = count,
            Exhaustive = exhaustive,
        };

    private static double RootOf(double logSquare) => Math.Min(Math.Exp(logSquare / 2), double.MaxValue);
}
