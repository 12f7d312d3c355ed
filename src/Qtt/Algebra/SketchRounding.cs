using Qtt.Devices;

namespace Qtt.Algebra;

/// <summary>
/// Rounding for a recursion's steps, where the result's bases are near those of a train in hand. A leftward sweep
/// projects the sum onto that train's right basis, enriched with the strongest directions that it lacks. A rightward
/// sweep then picks the result's left basis from the sum as seen through that sketch. The only factorizations are of
/// about 2r × r, whatever the argument's rank; all else is products.
/// </summary>
internal sealed class SketchRounding(TrainEngine engine)
{
    /// <summary>Below this width of a sum's bonds, sweeping it whole is as fast.</summary>
    public const int NarrowestWorthwhile = 40;

    // Even a good sketch sees only about half of what is discarded.
    private const double UnseenLoss = 2.5;

    // How far the error at the spot check's points may pass what a whole sweep would be allowed.
    private const double Leeway = 2;

    private const int LongRun = 16, StepsBetweenChecks = 8;

    // A sketch has this many columns, and this share, beyond the rank that is expected.
    private const int SpareColumns = 4;
    private const double SpareShare = 0.15;

    private readonly Workspace workspace = engine.Workspace;
    private readonly Random random = new(0);
    private DeviceMatrix noise;
    private SpotCheck? check;
    private int pause, nextPause = 1, passes;

    /// <summary>
    /// The guess must be one of the sum's plain terms, from two steps back. Where the function changes fast it is a poor
    /// one, which a spot check shows: the answer is then null, and so it is for twice as many calls each time.
    /// </summary>
    public Rounded? TryRound(ImplicitTrain sum, Cut cut, DeviceTrain guess)
    {
        if (pause-- > 0)
        {
            return null;
        }

        (Sweep sweep, DeviceTrain result) = Fit(sum, cut, guess);
        check = check?.Sites == sum.Sites ? check : new SpotCheck(workspace, sum.Sites, random);

        // A long run of good steps means slow change, so it earns fewer checks.
        double seen = sweep.Discarded(_ => 1), sampled = passes % (passes < LongRun ? 1 : StepsBetweenChecks) == 0 ? check.Error(sum, result) : 0;
        if (sampled <= Leeway * Math.Max(UnseenLoss * seen, cut.Threshold(result.Size) * Math.Sqrt(sum.Sites.Bonds) / 2))
        {
            (nextPause, passes) = (1, passes + 1);
            return new Rounded(result, sum.Rms(Math.Max(UnseenLoss * seen, sampled)), sum.Noise, sweep.ReachedMaxRank);
        }

        result.Dispose();
        (pause, nextPause, passes) = (nextPause, 2 * nextPause, 0);
        return null;
    }

    private (Sweep Sweep, DeviceTrain Result) Fit(ImplicitTrain sum, Cut cut, DeviceTrain guess)
    {
        // At the bond left of each site, the rank that the last two steps point to.
        int[] expected = new int[sum.Sites.Count];
        for (int site = 1; site < expected.Length; site++)
        {
            expected[site] = (2 * sum.LargestOperandRank(site)) - guess.Cores[site].LeftRank;
        }

        while (true)
        {
            int[] widths = Array.ConvertAll(expected, rank => rank + SpareColumns + (int)(SpareShare * rank));
            Sweep sweep = Sweep.Run(
                engine, sum.Sites.ModeSizes, leftward: false, Factorization.Qr, sum.End, (carry, site) => sum.Absorb(carry, site, leftward: false), _ => cut, Sketch(sum, cut, guess, widths));
            DeviceTrain result = sweep.ToTrain(sum.Sites, sum.Exponent);

            // A rank that comes near its sketch's width may have wanted more.
            bool Crowded(int site) => widths[site] < sum.Width(site, leftward: true) && 2 * result.Cores[site].LeftRank > widths[site] + expected[site];
            if (!Enumerable.Range(1, expected.Length - 1).Any(Crowded))
            {
                return (sweep, result);
            }

            for (int site = 1; site < expected.Length; site++)
            {
                expected[site] = Crowded(site) ? widths[site] * 3 / 2 : Math.Max(expected[site], result.Cores[site].LeftRank + 1);
            }

            result.Dispose();
        }
    }

    /// <summary>For each bond, the sum's right part in an orthonormal basis of at most the given width.</summary>
    private DeviceMatrix[] Sketch(ImplicitTrain sum, Cut cut, DeviceTrain guess, int[] widths)
    {
        DeviceMatrix[] sketches = new DeviceMatrix[widths.Length - 1];
        for (int site = sketches.Length; site > 0; site--)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            DeviceMatrix unfolded = sum.Absorb(site == sketches.Length ? sum.End : sketches[site].Transposed, site, leftward: true);
            DeviceMatrix probe = Probe(unfolded, sum.StartOf(guess, site), guess.Cores[site].LeftRank, widths[site]), basis = workspace.Allocate(Math.Min(probe.Rows, probe.Columns), probe.Rows);
            int rank = workspace.Await(workspace.Factorize(Factorization.Qr, probe, basis, null, SweepRounding.FirstCut(sum, cut.Absolute, site))).Rank;
            sketches[site - 1] = workspace.Product(unfolded.Transposed, basis.RowRange(0, rank).Transposed);
            workspace.Release(basis, probe, unfolded);
        }

        return sketches;
    }

    /// <summary>The guess's columns of the unfolding, then random sums of all its columns; or all of them, if they are no more.</summary>
    private DeviceMatrix Probe(in DeviceMatrix unfolded, int guessStart, int guessRank, int width)
    {
        DeviceMatrix probe = workspace.Allocate(unfolded.Rows, Math.Min(width, unfolded.Columns));
        if (probe.Columns == unfolded.Columns)
        {
            workspace.Copy(unfolded, probe);
            return probe;
        }

        int extra = width - guessRank;
        workspace.Copy(unfolded.ColumnRange(guessStart, guessRank), probe.ColumnRange(0, guessRank));
        workspace.Multiply(unfolded, Noise(unfolded.Columns, extra), probe.ColumnRange(guessRank, extra), 1 / Math.Sqrt(extra), 0, Repeat.Once);
        return probe;
    }

    /// <summary>A random matrix of unit variance, from a random place in one pool of numbers.</summary>
    private DeviceMatrix Noise(int rows, int columns)
    {
        int count = rows * columns;
        if (noise.Columns < 2 * count)
        {
            if (noise.Columns > 0)
            {
                workspace.Release(noise);
            }

            double[] values = new double[3 * count];
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = Math.Sqrt(3) * ((2 * random.NextDouble()) - 1);
            }

            noise = workspace.Upload(values, 1, values.Length);
        }

        return noise.ColumnRange(random.Next(noise.Columns - count) & -8, count).Reshaped(rows, columns);
    }
}
