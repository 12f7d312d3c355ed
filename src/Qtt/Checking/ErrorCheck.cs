using Qtt.Inspection;

namespace Qtt.Checking;

/// <summary>What a check found.</summary>
/// <param name="Error">The figures.</param>
/// <param name="Worst">The digits of the worst point.</param>
/// <param name="MissedFeature">Whether a narrow feature lacks half the digits that were asked for.</param>
/// <param name="LeftFeatures">Whether the function has more features than could be checked.</param>
internal sealed record Findings(MeasuredError Error, int[] Worst, bool MissedFeature, bool LeftFeatures);

/// <summary>
/// Measures a train against its function: at every point of a small grid; and on a larger one at a sample, and by a
/// search for the worst point.
/// </summary>
internal static class ErrorCheck
{
    public const int LargestExhaustiveGrid = 1 << 15;

    // Along a kink in several variables single points can be wrong, and no search leads to them.
    private const int LargestExhaustiveRoughGrid = 1 << 22;

    /// <summary>The acceptable relative RMS error says which errors are worth a second look.</summary>
    public static Findings Measure(
        GridFunction function,
        TensorTrain train,
        double acceptable,
        int seed,
        CancellationToken cancellation
    )
    {
        // The build drew from the seed too; the check must not reuse its points, nor those of an earlier check.
        Random random = new(~seed ^ 0x2545F491 ^ (function.Suspects.Count() << 16));
        Pilot pilot = new(function, train, random, cancellation);
        Comparison comparison = new(function, train, pilot, acceptable);
        bool exhaustive = IsCheckedWhole(function);
        if (exhaustive)
        {
            comparison.AddEveryPoint();
        }
        else
        {
            new ErrorSample(comparison, pilot, random).Run();
            new WorstPointSearch(comparison, random).Run();
        }

        ErrorTally tally = comparison.Tally;
        int[] worst = tally.Worst.Best[0];
        MeasuredError error = tally.Result(exhaustive) with
        {
            WorstAt = function.Grid.PointOf(worst),
            Noise = pilot.Noise,
        };
        bool missed = tally.WorstAtFeature > Math.Sqrt(10 * Math.Max(acceptable, pilot.Noise)) * tally.Size;
        return new Findings(error, worst, missed, LeftFeatures: !exhaustive && !function.Landmarks.IsComplete);
    }

    private static bool IsCheckedWhole(GridFunction function)
    {
        double points = function.Grid.PointCount.ToDouble();
        bool mayHideAPoint = points <= LargestExhaustiveRoughGrid && function.Grid.Dimensions > 1;
        return points <= LargestExhaustiveGrid || (mayHideAPoint && function.IsRough());
    }
}
