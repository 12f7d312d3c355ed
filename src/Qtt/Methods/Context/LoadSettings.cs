using Qtt.Devices;
using Qtt.Fitting;

namespace Qtt.Methods;

/// <summary>What the planner and the methods need of a build's options.</summary>
internal sealed record LoadSettings(BuildMethod Method, double Tolerance, SeriesSettings Series)
{
    public MultiscaleVariant Multiscale { get; init; }

    public int? MaxRank { get; init; }

    /// <summary>The most memory for the device, and as much again for the host.</summary>
    public long Bytes { get; init; }

    /// <summary>How many times the tolerance a single point may be off; 0 if only the RMS error is held.</summary>
    public double PointFactor { get; init; }

    public int Threads { get; init; } = 1;

    public WorkspaceLimits Limits => new(Threads, Bytes);

    /// <summary>Whether the build is known not to converge, so that any result will do.</summary>
    public bool IsForLookingAt { get; init; }

    public int Seed { get; init; }

    /// <summary>Whether nothing was asked for that ties the planner to one method.</summary>
    public bool IsFree => Method == BuildMethod.Auto && Series.Degree is null && !Series.NeedsRecursion;
}
