namespace Qtt.Equations;

/// <summary>A motion's unknowns at each of its times, and at some on the way.</summary>
internal sealed record Trajectory(AnyTrain[] Ends, AnyTrain[] Visited)
{
    /// <summary>A mesh must resolve the solution at so many times on its way.</summary>
    public const int Stations = 32;

    /// <inheritdoc cref="Solution.Unsettled"/>
    public double Unsettled { get; init; }

    public bool ReachedMaxRank { get; init; }

    /// <inheritdoc cref="Solution.IsExact"/>
    public bool IsExact { get; init; }

    /// <summary>The times after zero and those before it, each going away from it.</summary>
    public static double[][] Ways(double[] times) =>
        [.. times.GroupBy(Math.Sign).Select(way => way.OrderBy(Math.Abs).ToArray())];

    /// <summary>The unknowns at each time, each found from those at the time before; null if any is.</summary>
    /// <param name="start">At time zero.</param>
    /// <param name="times">They are distinct.</param>
    /// <param name="stepperFor">For one of the ways, what takes the unknowns from one time to the next.</param>
    public static AnyTrain[]? InTurn(
        AnyTrain start,
        double[] times,
        Func<double[], Func<AnyTrain, double, double, AnyTrain?>> stepperFor
    )
    {
        Dictionary<double, AnyTrain> ends = [];
        foreach (double[] way in Ways(times))
        {
            Func<AnyTrain, double, double, AnyTrain?> advance = stepperFor(way);
            foreach ((double now, double time) in way.Prepend(0).Zip(way))
            {
                if (advance(ends.GetValueOrDefault(now, start), now, time) is not { } next)
                {
                    return null;
                }

                ends[time] = next;
            }
        }

        return Array.ConvertAll(times, time => ends[time]);
    }
}
