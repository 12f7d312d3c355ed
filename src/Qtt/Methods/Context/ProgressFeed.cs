using System.Diagnostics;

namespace Qtt.Methods;

/// <summary>Tells a build's observer of its steps, and of what goes on inside a step that takes long.</summary>
internal sealed class ProgressFeed(IProgress<BuildProgress>? observer)
{
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(0.3);

    private readonly long start = Stopwatch.GetTimestamp();
    private TimeSpan lastHeard;

    public bool IsObserved => observer is not null;

    /// <summary>Whether the observer has heard nothing for a while.</summary>
    public bool IsDue => IsObserved && Stopwatch.GetElapsedTime(start) - lastHeard > Silence;

    /// <summary>See <see cref="BuildProgress.Error"/>.</summary>
    public double? Error { get; set; }

    /// <summary>There is no train yet, so its one rank is 1.</summary>
    public void ReportCompiling() => Report("compile", 1, 0, [1]);

    public void Report(string stage, int step, int steps, IEnumerable<int> ranks)
    {
        if (observer is not null)
        {
            lastHeard = Stopwatch.GetElapsedTime(start);
            double? error = Error is double known && double.IsFinite(known) ? known : null;
            observer.Report(new BuildProgress(stage, step, steps, [.. ranks]) { Error = error, Elapsed = lastHeard });
        }
    }
}
