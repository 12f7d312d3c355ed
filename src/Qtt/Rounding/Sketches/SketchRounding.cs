using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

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

    // A long run of good steps means slow change, which earns fewer checks.
    private const int LongRun = 16;
    private const int StepsBetweenChecks = 8;

    // A sketch has this many columns, and this share, beyond the rank that is expected.
    private const int SpareColumns = 4;
    private const double SpareShare = 0.15;

    // After a failure every bond gets more columns: this many, and this share of the largest rank, for each level.
    // Narrow bonds need them as much as wide ones, and they cost little there.
    private const int ColumnsPerLevel = 8;
    private const int HighestLevel = 3;
    private const double SharePerLevel = 0.1;

    private readonly SketchProbes probes = new(engine);
    private SpotCheck? check;
    private int level;
    private int passes;

    /// <summary>
    /// The guess must be one of the sum's plain terms, from two steps back. Where the function changes fast it is a
    /// poor one, which a spot check shows, and the sketch is then widened. The answer is null if even the widest fails.
    /// </summary>
    public Rounded? TryRound(ImplicitTrain sum, Cut cut, DeviceTrain guess)
    {
        if (check is null || check.Sites != sum.Sites)
        {
            check = new SpotCheck(engine.Workspace, sum.Sites, new Random(1));
        }

        while (true)
        {
            (Sweep sweep, DeviceTrain result) = Fit(sum, cut, guess);
            double estimated = UnseenLoss * sweep.Discarded(_ => 1).ToDouble();
            bool checkIsDue = passes < LongRun || passes % StepsBetweenChecks == 0;
            double sampled = checkIsDue ? check.Error(sum, result) : 0;
            double allowed = cut.Threshold(result.Size) * Math.Sqrt(sum.Sites.Bonds) / 2;
            if (sampled <= Leeway * Math.Max(estimated, allowed))
            {
                passes++;
                if (passes % LongRun == 0)
                {
                    level = Math.Max(0, level - 1);
                }

                return new Rounded(result, sum.Rms(Math.Max(estimated, sampled)), sum.Noise, sweep.ReachedMaxRank);
            }

            result.Dispose();
            passes = 0;
            if (level == HighestLevel)
            {
                return null;
            }

            level++;
        }
    }

    /// <summary>The basis is that of the unfolding times its sketch, which is then released.</summary>
    private SiteSplit Split(in DeviceMatrix unfolded, in DeviceMatrix sketch, Cut cut)
    {
        Workspace workspace = engine.Workspace;
        DeviceMatrix seen = workspace.Product(unfolded, sketch);
        DeviceMatrix basis = workspace.Allocate(Math.Min(seen.Rows, seen.Columns), seen.Rows);
        Outcome outcome = workspace.Await(workspace.Factorize(Factorization.Qr, seen, basis, null, cut));
        workspace.Release(seen, sketch);
        basis = basis.RowRange(0, outcome.Rank);
        return new(new Factored(basis, workspace.Product(basis, unfolded), Ticket.Of(outcome)));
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
            int spare = SpareColumns + (level * (ColumnsPerLevel + (int)(SharePerLevel * expected.Max())));
            int[] widths = Array.ConvertAll(expected, rank => rank + spare + (int)(SpareShare * rank));
            DeviceMatrix[] sketches = probes.Sketch(sum, cut, guess, widths);
            Sweep sweep = Sweep.Run(
                engine,
                sum.Sites.ModeSizes,
                leftward: false,
                Factorization.Qr,
                sum.End,
                (carry, site) => sum.Absorb(carry, site, leftward: false),
                _ => cut,
                (unfolded, own) => Split(unfolded, sketches[own.Site], own.Cut)
            );
            DeviceTrain result = sweep.ToTrain(sum.Sites, sum.Exponent);

            // A rank that comes near its sketch's width may have wanted more.
            bool Crowded(int site)
            {
                bool couldBeWider = widths[site] < sum.Width(site, leftward: true);
                return couldBeWider && 2 * result.Cores[site].LeftRank > widths[site] + expected[site];
            }

            if (!Enumerable.Range(1, expected.Length - 1).Any(Crowded))
            {
                return (sweep, result);
            }

            for (int site = 1; site < expected.Length; site++)
            {
                int rank = result.Cores[site].LeftRank;
                expected[site] = Crowded(site) ? widths[site] * 3 / 2 : Math.Max(expected[site], rank + 1);
            }

            result.Dispose();
        }
    }
}
