using System.Diagnostics;

namespace Qtt.Building;

/// <summary>What all the trials of a build have cost so far.</summary>
internal sealed class BuildCosts
{
    public DeviceStats Device { get; set; } = new();

    public long Evaluations { get; set; }

    public long EvaluationsOfChecks { get; set; }

    public TimeSpan Checking { get; set; }

    /// <summary>Runs a check, and counts its time however it ends.</summary>
    public T OfCheck<T>(Func<T> check)
    {
        long start = Stopwatch.GetTimestamp();
        try
        {
            return check();
        }
        finally
        {
            Checking += Stopwatch.GetElapsedTime(start);
        }
    }
}
