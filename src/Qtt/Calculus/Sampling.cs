using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Grids;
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
        // The mean magnitude is at least the mean, which is far quicker to find.
        if (error.Size.Mean.Log <= MeanOf(train).Times(GridError.Allowed).Log)
        {
            return null;
        }

        double share = Integration.InMass(train, new TrainError(train, error, cancellation));
        return share <= NoticeableShare
            ? null
            : FormattableString.Invariant(
                $"draws of which {Math.Min(1, share):0%} may be owed to the train's own error; use a tighter tolerance or a smaller box"
            );
    }

    public static MassSampler OfSquares(TensorTrain train, CancellationToken cancellation)
    {
        MassSampler sampler = MassSampler.OfSquares(train, cancellation);
        return double.IsNegativeInfinity(sampler.LogRms) ? throw NoDistribution() : sampler;
    }

    /// <summary>The train is the unfused form of the source, which has its history.</summary>
    public static MassSampler OfDensity(TensorTrain train, AnyTrain source, CancellationToken cancellation)
    {
        if (MeanOf(train).Sign == 0 && train.WideRms().Sign == 0)
        {
            throw NoDistribution();
        }

        if (!IsKnownDensity(source, cancellation))
        {
            RequireDensity(train, cancellation);
        }

        return MassSampler.OfDensity(train);
    }

    /// <summary>Points without end. Which they are does not depend on how many are expected to be taken.</summary>
    public static IEnumerable<double[]> Points(
        MassSampler sampler,
        Grid grid,
        int seed,
        int expected,
        CancellationToken cancellation
    )
    {
        Random random = new(seed);
        int atOnce = Math.Clamp(1 + ((expected - 1) / PointsInBatch), 1, Environment.ProcessorCount);
        double[][] Batch(long own)
        {
            using PointBatch points = sampler.Draw(PointsInBatch, new FastRandom(own));
            int[] digits = new int[grid.SiteCount];
            double[] PointAt(int point)
            {
                points.CopyTo(point, digits);
                return grid.PointOf(digits);
            }

            return [.. Enumerable.Range(0, PointsInBatch).Select(PointAt)];
        }

        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            long[] seeds = [.. Enumerable.Range(0, atOnce).Select(_ => random.NextInt64())];
            double[][][] batches = new double[atOnce][][];
            Threads.For(atOnce, atOnce, batch => batches[batch] = Batch(seeds[batch]));
            foreach (double[] point in batches.SelectMany(batch => batch))
            {
                yield return point;
            }
        }
    }

    private static QttInputException NoDistribution() => new($"the zero train has no distribution to sample");

    private static WideNumber MeanOf(TensorTrain train)
    {
        Scaled start = Scaled.One with { Exponent = train.Balanced.Exponent };
        return Enumerable
            .Reverse(train.Balanced.Cores)
            .Aggregate(start, (rest, core) => Lines.MeanOf(core, rest))
            .Scalar;
    }

    /// <summary>Whether the train is near to a function that cannot be negative, so that no dip can be meant.</summary>
    private static bool IsKnownDensity(AnyTrain train, CancellationToken cancellation)
    {
        KnownError error = train.SettledError;
        if (train.History.Doubts.Count > 0 || !(Precision.PointFactor * error.Blame.Relative <= LargestDip))
        {
            return false;
        }

        // Only a normal density is measured in L1, and its formula may be too long to keep.
        if (error.Formula is null)
        {
            return train.History.Report?.Error.RelativeL1 is not null;
        }

        try
        {
            Tape tape = new(train.Posed(error.Formula, error.Limit, cancellation).Root);
            return tape.Enclose([.. tape.Leaves.Select(leaf => leaf.Domain ?? Interval.Unknown)]).Low >= 0;
        }
        catch (QttInputException)
        {
            // It is nested too deeply, so the search must tell.
            return false;
        }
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
}
