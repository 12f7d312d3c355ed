using Qtt.Searching;

namespace Qtt.Calculus;

/// <summary>Points drawn from a train.</summary>
internal static class Sampling
{
    private const int PointsInBatch = 512;

    // An approximate density dips below zero by about its error. A dip of more than this share of its peak is meant.
    private const double LargestDip = 1e-3;

    // It takes some ten thousand draws to notice that this share of them is misplaced.
    private const double NoticeableShare = 1e-2;

    /// <summary>Why draws from a density are not to be trusted; null if they are.</summary>
    public static string? Warning(TensorTrain train, KnownError error, CancellationToken cancellation)
    {
        double share = Integration.InMass(train, new TrainError(train, error, cancellation));
        return share <= NoticeableShare
            ? null
            : FormattableString.Invariant(
                $"draws of which {Math.Min(1, share):0%} may be owed to the train's own error; use a tighter tolerance or a smaller box"
            );
    }

    public static IEnumerable<double[]> Points(
        TensorTrain train,
        bool squared,
        int seed,
        CancellationToken cancellation
    )
    {
        if (train.WideRms().Sign == 0)
        {
            throw new QttInputException($"the zero train has no distribution to sample");
        }

        if (!squared)
        {
            RequireDensity(train, cancellation);
        }

        MassSampler sampler = squared ? MassSampler.OfSquares(train, cancellation) : MassSampler.OfDensity(train);
        return Stream(sampler, train.RequireGrid(), new Random(seed), cancellation);
    }

    private static void RequireDensity(TensorTrain train, CancellationToken cancellation)
    {
        TrainExtremes found = TrainExtremes.Find(train, LargestDip, 0, cancellation);
        if (found.Bounds.Attained is Interval seen && seen.Low < -LargestDip * seen.High)
        {
            string point = Grid.Describe(train.RequireGrid().PointOf(found.Least));
            throw new QttInputException(
                $"the train is no density: it is {seen.Low:G4} at {point}; for an amplitude, use {Setting.Squared.At(true)}"
            );
        }
    }

    private static IEnumerable<double[]> Stream(
        MassSampler sampler,
        Grid grid,
        Random random,
        CancellationToken cancellation
    )
    {
        int[] digits = new int[PointsInBatch * grid.SiteCount];
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            sampler.Draw(random, digits);
            for (int point = 0; point < PointsInBatch; point++)
            {
                yield return grid.PointOf(digits.AsSpan(point * grid.SiteCount, grid.SiteCount));
            }
        }
    }
}
