using Qtt.Gpu;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli;

/// <summary>
/// Where commands get their trains, matrices and devices. For the tool those are files, and devices that last one
/// command; a program that runs commands in its own process keeps them in memory.
/// </summary>
internal class Resources
{
    /// <summary>Hears of a build's progress, in place of the bar.</summary>
    public virtual IProgress<BuildProgress>? Progress => null;

    public virtual StoredTrain Read(string path, ReadOptions options) => TrainFile.Read(path, options);

    public virtual void RequireWritable(string path) => TrainFile.RequireWritable(path);

    public virtual void Write(string path, AnyTrain train, Dictionary<string, string> notes) =>
        TrainFile.Write(path, train, isOperator: false, train.Grid, notes);

    public virtual double[,] ReadMatrix(string path)
    {
        using NumberTable table = NumberTable.Open(path);
        return table.MatrixOfVariables();
    }

    public virtual DeviceLease Open(string device) => new(GpuDevices.Open(device), IsOwned: true);
}

/// <summary>A device for the length of a command.</summary>
internal sealed record DeviceLease(Device Device, bool IsOwned) : IDisposable
{
    public void Dispose()
    {
        if (IsOwned)
        {
            Device.Dispose();
        }
    }
}
