namespace Qtt.Devices;

/// <summary>
/// A device shared by a fixed number of builds, each on its own thread, whose operations go out in the same launches.
/// </summary>
internal abstract class DeviceBatch : IDisposable
{
    public abstract DeviceStats Stats { get; }

    /// <summary>A workspace for a member. It may open several, one after another.</summary>
    public abstract Workspace Open();

    /// <summary>A member has finished, so launches no longer wait for it.</summary>
    public abstract void Leave();

    public abstract void Dispose();
}
