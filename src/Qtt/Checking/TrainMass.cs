using Qtt.Grids;
using Qtt.Problems;
using Qtt.Searching;

namespace Qtt.Checking;

/// <summary>Where a train's square is large.</summary>
internal sealed class TrainMass
{
    public const int FirstPoints = 128;

    private const int FewestFirstPoints = 8;

    private readonly MassSampler sampler;

    public TrainMass(
        TensorTrain train,
        Grid grid,
        FastRandom random,
        int threads,
        double share,
        CancellationToken cancellation
    )
    {
        Count = (int)Math.Clamp(8 * share * FirstPoints, FewestFirstPoints, FirstPoints);
        sampler = MassSampler.OfSquares(train, threads, cancellation);
        using PointBatch first = Draw(Count, random);
        using Borrowed<double> coordinates = grid.CoordinatesOf(first);
        Flanks = Cloud.Flanking(grid, coordinates.Span);
        First = new int[Count * grid.SiteCount];
        for (int point = 0; point < Count; point++)
        {
            first.CopyTo(point, First.AsSpan(point * grid.SiteCount, grid.SiteCount));
        }
    }

    /// <summary>The logarithm of the train's RMS value.</summary>
    public double LogRms => sampler.LogRms;

    public bool IsZero => !double.IsFinite(LogRms);

    /// <summary>The digits of some points drawn by the train's square, one after another.</summary>
    public int[] First { get; }

    /// <summary>Their number, which is less in a check that is cut short.</summary>
    public int Count { get; }

    /// <summary>The region around those.</summary>
    public Cloud Flanks { get; }

    public PointBatch Draw(int count, FastRandom random) => sampler.Draw(count, random);

    /// <summary>The logarithm of how many times likelier a draw makes a point with this entry.</summary>
    public double LogDensity(double entry) => IsZero ? 0 : 2 * (Math.Log(Math.Abs(entry)) - LogRms);
}
