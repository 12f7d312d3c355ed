using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Looks where a sample does not: at round numbers and corners, at rare values of a composition's argument, at the
/// train's extremes and beside every feature. Then it climbs from the worst points seen.
/// </summary>
internal sealed class WorstPointSearch(Comparison comparison, Random random)
{
    private const int RoundCount = 1024;
    private const int MostSteps = 24;

    // Round-off rises by a few percent for ever; a real fault grows faster.
    private const double LeastGainInError = 0.1;
    private const double LeastGainInValue = 1e-3;

    // In cubed ranks: a tenth of a second. A larger train has only the climb to find its extremes.
    private const double MostWorkOnSkeleton = 5e7;

    // So many digits are drawn at once at the most, which is some tens of megabytes.
    private const int MostDigits = 1 << 23;

    private readonly GridFunction function = comparison.Function;
    private readonly TensorTrain train = comparison.Train;

    public void Run()
    {
        int count = Math.Min(RoundCount, MostDigits / train.SiteCount);
        comparison.Add(RoundPoints.Draw(function.Grid, count, random));
        comparison.Add(function.Landmarks.AtLevels(random));
        if (function.Landmarks.HasNarrowLevels)
        {
            comparison.Add(function.Landmarks.AtFreshLevels(random));
        }

        comparison.Add([.. function.Suspects.SelectMany(digits => digits)]);
        if (train.Ranks.Sum(rank => Math.Pow(rank, 3)) <= MostWorkOnSkeleton)
        {
            comparison.Add(SkeletonSearch.Farthest(train, function.Cancellation));
        }

        int[] highest = Extreme(comparison.Tally.Highest.Best[0], sign: 1);
        int[] lowest = Extreme(comparison.Tally.Lowest.Best[0], sign: -1);
        comparison.Add([.. highest, .. lowest]);

        int[] largest = train.Entry(highest) >= -train.Entry(lowest) ? highest : lowest;
        comparison.Add(function.Landmarks.BesideFeatures(random, largest), atFeature: _ => true);

        DigitClimb climb = new(train.ModeSizes, digits => comparison.Add(digits), ErrorsAround, random);
        foreach (int[] start in comparison.Tally.Worst.Best.Concat([highest, lowest]))
        {
            climb.From(start, MostSteps, LeastGainInError);
        }
    }

    private int[] Extreme(int[] start, int sign)
    {
        double[] Signed(double[] entries) => Array.ConvertAll(entries, entry => sign * entry);

        DigitClimb climb = new(
            train.ModeSizes,
            digits => Signed(train.Entries(digits)),
            (point, moves) => Signed(Neighbours.Entries(train.Balanced, point, moves)),
            random
        );
        return climb.From(start, MostSteps, LeastGainInValue);
    }

    /// <summary>A value that is not finite promises most, so that the comparison goes there and refuses it.</summary>
    private double[] ErrorsAround(int[] point, List<Move> moves)
    {
        double[] entries = Neighbours.Entries(train.Balanced, point, moves);
        return [.. function.EvaluateAround(point, moves).Zip(entries, ErrorTally.Gap)];
    }
}
