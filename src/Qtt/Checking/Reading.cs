using Qtt.Grids;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Some points with all that any thread may find out about them: the train's entries and the function's arguments. The
/// function itself may be a delegate, so it is left to the caller's thread.
/// </summary>
internal sealed class Reading : IDisposable
{
    /// <summary>Takes over the points.</summary>
    public Reading(GridFunction function, MergedTrain train, PointBatch points)
    {
        function.Cancellation.ThrowIfCancellationRequested();
        Points = points;
        Leaves = function.LeavesAt(points);
        Entries = new Borrowed<double>(points.Count);
        Evaluation.Run(train, points, Entries.Span);
    }

    public PointBatch Points { get; }

    public Borrowed<double> Leaves { get; }

    public Borrowed<double> Entries { get; }

    /// <summary>The logarithm of each point's share of the grid; null if they are no part of the sample.</summary>
    public Borrowed<double>? LogWeights { get; set; }

    /// <summary>The points that are at narrow features.</summary>
    public List<Range> AtFeatures { get; init; } = [];

    public void Dispose()
    {
        Points.Dispose();
        Leaves.Dispose();
        Entries.Dispose();
        LogWeights?.Dispose();
    }
}
