using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Errors at points that differ from one in a single variable. A check that takes some for every variable cannot read
/// all the digits of each, so only those that may change a figure go through the whole comparison.
/// </summary>
internal sealed class NearbyErrors(GridFunction function, BalancedTrain train, Comparison comparison)
{
    private const int PointsAtOnce = 64;

    /// <summary>Tallies the points after each set of moves, whose sites ascend. Returns their errors.</summary>
    public double[] Add(int[] point, IReadOnlyList<Move[]> changes, bool areAtFeatures = false)
    {
        using NearbyValues nearby = new(function, point);
        using Neighbours entries = new(train, point);
        double[] values = [.. changes.Chunk(PointsAtOnce).SelectMany(nearby.After)];
        double[] errors = [.. values.Zip(entries.After(changes), ErrorTally.Gap)];
        ErrorTally tally = comparison.Tally;
        int[] all = [.. Enumerable.Range(0, errors.Length)];
        int unread = all.Length;

        // An error may be excused, and the next one is then the worst.
        void Compare(int[] some)
        {
            int[] digits = [.. some.SelectMany(index => Neighbours.Moved(point, changes[index]))];
            foreach ((int index, double error) in some.Zip(comparison.Add(digits, areAtFeatures)))
            {
                errors[index] = error;
            }

            unread -= some.Length;
        }

        bool MayBeWorst(int[] some) => errors[some[0]] > (areAtFeatures ? tally.WorstAtFeature : tally.Largest);

        Compare([.. all.OrderByDescending(index => Math.Abs(values[index])).Take(1)]);
        foreach (int[] some in all.OrderByDescending(index => errors[index]).Chunk(PointsAtOnce).TakeWhile(MayBeWorst))
        {
            Compare(some);
        }

        tally.AddHarmless(unread);
        return errors;
    }
}
