using System.Diagnostics;
using Qtt.Building;
using Qtt.Devices;

namespace Qtt.Cli.Benchmarks;

/// <summary>One timed run of a route. No time includes the error check.</summary>
internal sealed record Lap(Route Route, CaseResult Result, double CardSeconds, double HostSeconds, double WallSeconds)
{
    // Long enough for the runtime to have optimized what the host does.
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1);

    // A route is stopped when a run takes so many times as long as the best, and its first calls' compiling on top.
    private const double Hopeless = 2;
    private const double SecondsToCompile = 0.5;

    /// <summary>As if the card and the host never worked at once.</summary>
    public double Seconds => CardSeconds + HostSeconds;

    public static void Warm(Route route, Place place)
    {
        Stopwatch clock = Stopwatch.StartNew();
        while (clock.Elapsed < WarmUp)
        {
            route.Run(place);
        }
    }

    public static Lap Median(Route route, Place place, int repeats) =>
        Enumerable.Range(0, repeats).Select(_ => Of(route, place)).OrderBy(lap => lap.Seconds).ElementAt(repeats / 2);

    /// <summary>The fastest of a lap in hand and of those routes whose answer is as good as the one wanted.</summary>
    public static Lap Fastest(Lap known, Route[] routes, Place place, int repeats, CaseResult wanted)
    {
        Lap best = known;
        foreach (Route route in routes)
        {
            if (Contends(route, place, best, wanted))
            {
                Warm(route, place);
                Lap lap = Median(route, place, repeats);
                best = lap.Seconds < best.Seconds ? lap : best;
            }
        }

        return best;
    }

    private static bool Contends(Route route, Place place, Lap best, CaseResult wanted)
    {
        double seconds = SecondsToCompile + (Hopeless * (best.WallSeconds + best.Result.CheckSeconds));
        using Deadline limit = new(TimeSpan.FromSeconds(seconds), place.Cancellation);
        try
        {
            return route.Run(place with { Cancellation = limit.Token }).IsAsGoodAs(wanted);
        }
        catch (Exception failure) when (failure is OperationCanceledException or QttInputException)
        {
            place.Cancellation.ThrowIfCancellationRequested();
            return false;
        }
    }

    private static Lap Of(Route route, Place place)
    {
        CaseResult result = default;
        DeviceTime time = place.Device.Time(() => result = route.Run(place));
        double onHost = time.OnHost.TotalSeconds - result.CheckSeconds;
        return new Lap(
            route,
            result,
            time.OnCard.TotalSeconds,
            onHost,
            time.Elapsed.TotalSeconds - result.CheckSeconds
        );
    }
}
