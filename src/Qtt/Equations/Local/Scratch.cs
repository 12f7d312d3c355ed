using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>Matrices that are released together.</summary>
internal sealed class Scratch(Workspace workspace) : IDisposable
{
    private readonly List<DeviceMatrix> held = [];

    public DeviceMatrix Keep(DeviceMatrix matrix)
    {
        held.Add(matrix);
        return matrix;
    }

    public DeviceMatrix Allocate(long rows, long columns) => Keep(workspace.Allocate(rows, columns));

    public void Dispose()
    {
        held.ForEach(workspace.Release);
        held.Clear();
    }
}
