using Qtt.Inspection;

namespace Qtt.Checking;

/// <summary>
/// Measures a train against its function: at every point of a small grid, and at a sample of a larger one.
/// </summary>
internal static class ErrorCheck
{
    private const int LargestExhaustiveGrid = 1 << 15;

    /// <summary>
    /// A narrow feature is missed if the result there lacks half the digits that the acceptable error stands for.
    /// </summary>
    public static (MeasuredError Error, bool MissedFeature) Measure(
        GridFunction function,
        TensorTrain train,
        double acceptable,
        int seed,
        CancellationToken cancellation
    )
    {
        // The build drew from the seed too; the check must not reuse its points.
        Random random = new(~seed ^ 0x2545F491);
        bool exhaustive = train.EntryCount.ToDouble() <= LargestExhaustiveGrid;
        ErrorTally tally = exhaustive
            ? CompareAll(function, train)
            : new ErrorSample(function, train, random, cancellation).Run();
        bool missedFeature = tally.WorstAtFeature > Math.Sqrt(acceptable) * tally.Size;
        return (tally.Result(exhaustive), missedFeature);
    }

    private static ErrorTally CompareAll(GridFunction function, TensorTrain train)
    {
        double[] expected = function.EvaluateAll();
        double[] actual = train.ToDense();
        ErrorTally tally = new();
        for (int index = 0; index < expected.Length; index++)
        {
            tally.Add(expected[index], actual[index], -Math.Log(expected.Length), atFeature: true);
        }

        return tally;
    }
}
