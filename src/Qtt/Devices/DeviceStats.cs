namespace Qtt;

/// <summary>
/// What a build asked of its device. The CPU device has no launches or waits, so it counts only bytes.
/// </summary>
public sealed record DeviceStats
{
    /// <summary>Kernel launches.</summary>
    public long Launches { get; init; }

    /// <summary>Times that the host waited for the device.</summary>
    public long Syncs { get; init; }

    /// <summary>Bytes copied to the device, lists of operations included.</summary>
    public long BytesToDevice { get; init; }

    /// <summary>Bytes copied back.</summary>
    public long BytesToHost { get; init; }

    /// <summary>The most device memory held at once.</summary>
    public long PeakBytes { get; init; }

    /// <summary>The counts of two pieces of work done one after the other. The peak is the larger one.</summary>
    public static DeviceStats operator +(DeviceStats first, DeviceStats next)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(next);
        return new()
        {
            Launches = first.Launches + next.Launches,
            Syncs = first.Syncs + next.Syncs,
            BytesToDevice = first.BytesToDevice + next.BytesToDevice,
            BytesToHost = first.BytesToHost + next.BytesToHost,
            PeakBytes = Math.Max(first.PeakBytes, next.PeakBytes),
        };
    }

    /// <summary>The counts since an earlier reading.</summary>
    internal DeviceStats Since(DeviceStats earlier) =>
        new()
        {
            Launches = Launches - earlier.Launches,
            Syncs = Syncs - earlier.Syncs,
            BytesToDevice = BytesToDevice - earlier.BytesToDevice,
            BytesToHost = BytesToHost - earlier.BytesToHost,
            PeakBytes = PeakBytes,
        };
}
