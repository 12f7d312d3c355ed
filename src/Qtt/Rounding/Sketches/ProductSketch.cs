using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Lets the two sweeps round a sum of products at about the ranks of the result. The first keeps, of the sum's right
/// part at each bond, only what looks large without regard to the left part. The second takes in the sum itself, and
/// finds its bases as seen through what was kept. A few random sums of all that was dropped play no part in that, and
/// so tell what the bases have missed. If it is too much, the first sweep must keep more.
/// </summary>
internal sealed class ProductSketch
{
    /// <summary>Below this width of a sum's bonds, sweeping it whole is as fast.</summary>
    public const int NarrowestWorthwhile = 96;

    // The shares of the tolerance for the loss that is seen and for that which is missed. Their squares add.
    private const double ShareOfSeen = 0.9;
    private const double ShareOfMissed = 0.25;

    // The missed loss is a random estimate, which is seldom low by so much.
    private const double Margin = 1.5;

    // The first sweep's first cut, as a share of a bond's allowance, and the loosest that is of any use.
    private const double ShareOfFirstCut = 0.2;
    private const double LoosestCut = 1e-3;

    // The first sweep starts with so many times the rank that the result is likely to have.
    private const double FirstSpare = 2;

    // Of what was dropped, so many leading directions are followed exactly, and as many random sums of the rest. Random
    // sums alone would fade over hundreds of sites.
    private const int Witnesses = 8;

    // A share of the result.
    private const double LargeLoss = 0.1;

    // Among so many prefixes, what is wrong at a single one shows in the mean.
    private const int FewPrefixes = 1024;

    private readonly TrainEngine engine;
    private readonly Workspace workspace;
    private readonly ImplicitTrain sum;

    // For the bond right of each site: the rows that were kept, those that witness the rest, and their binary units.
    private readonly DeviceMatrix[] kept;
    private readonly DeviceMatrix[] witnesses;
    private readonly long[] units;

    // Left of the sites from this one on, there are so many prefixes that a rare point hides from the witnesses.
    private readonly int firstDeepSite;
    private readonly Truncation truncation;
    private readonly Fullness fullness;

    private readonly int largestOperandRank;

    private bool wasCapped;
    private bool wasCappedDeep;

    // Sums of squares over the bonds of the latest second sweep.
    private WideNumber missed;
    private WideNumber excused;

    private ProductSketch(TrainEngine engine, ImplicitTrain sum, Truncation truncation, Fullness fullness)
    {
        this.engine = engine;
        this.sum = sum;
        workspace = engine.Workspace;
        kept = new DeviceMatrix[sum.Sites.Count];
        witnesses = new DeviceMatrix[sum.Sites.Count];
        units = new long[sum.Sites.Count];
        this.truncation = truncation;
        this.fullness = fullness;
        largestOperandRank = Enumerable.Range(0, sum.Sites.Count).Max(sum.LargestOperandRank);
        firstDeepSite = truncation.PointFactor == 0 ? sum.Sites.Count : FirstAfterManyPrefixes(sum.Sites);
    }

    /// <summary>The missed loss over its share of the allowance, or of a larger loss that a rank cap forced.</summary>
    private double Excess => missed.Sign == 0 ? 0 : missed.Over(excused).Sqrt().ToDouble() / ShareOfMissed;

    /// <summary>Runs both sweeps, with ever fuller sketches until they miss little.</summary>
    public static Rounded Round(
        TrainEngine engine,
        ImplicitTrain sum,
        Truncation truncation,
        Func<Truncation, ProductSketch, Rounded> sweep
    )
    {
        Cut bond = truncation.PerBond(sum.Sites, sum.Exponent, sum.Size);
        double allowed = ShareOfFirstCut * Math.Max(bond.Relative, bond.Absolute / sum.Size);
        Fullness fullness = new(Math.Clamp(allowed, Precision.LeftByQr, LoosestCut), FirstSpare);
        for (bool isFirst = true; ; isFirst = false)
        {
            ProductSketch sketch = new(engine, sum, truncation, fullness);
            Rounded rounded = sweep(truncation.Times(ShareOfSeen), sketch);
            bool isGood = sketch.Excess <= 1 && (!sketch.wasCappedDeep || rounded.ReachedMaxRank);
            bool isFull = fullness.Relative <= Precision.LeftByQr && !sketch.wasCapped;

            // Where singular values hardly fall, no sketch is near complete, and none would do much better.
            bool losesMuch = rounded.Discarded.Log > rounded.Train.Rms.Times(LargeLoss).Log;
            if (isGood || isFull || (rounded.ReachedMaxRank && (losesMuch || !isFirst)))
            {
                return rounded with { IsEstimate = true };
            }

            rounded.Train.Dispose();
            double tighter = fullness.Relative / Math.Clamp(2 * sketch.Excess, 4, 1e4);
            fullness = new(Math.Max(tighter, Precision.LeftByQr), 2 * fullness.Spare);
        }
    }

    /// <summary>Where the witnesses can be trusted, it keeps little more than the result is likely to.</summary>
    public Cut FirstCut(int site)
    {
        int likelyRank = site < firstDeepSite ? Math.Min(truncation.MaxRank, largestOperandRank) : truncation.MaxRank;
        return new(
            0,
            fullness.Relative,
            (int)Math.Min(fullness.Spare * (likelyRank + (double)Witnesses), int.MaxValue)
        );
    }

    public SiteSplit SplitFirst(DeviceMatrix unfolded, SiteCut cut)
    {
        int site = cut.Site;
        ReleaseBond(site - 1);
        units[site - 1] = cut.Shift;
        (Factored factors, DeviceMatrix rest) = SplitWithRest(unfolded, cut.Cut, cut.Pads);
        kept[site - 1] = Stacked(factors.Weights);
        witnesses[site - 1] = site == sum.Sites.Count - 1 ? rest : WithEarlier(rest, site, cut.Pads);
        return new(factors, Settle);

        Outcome Settle(Outcome outcome)
        {
            kept[site - 1] = kept[site - 1].RowRange(0, outcome.Rank);
            wasCapped |= cut.Cut.WasCapped(outcome);
            wasCappedDeep |= cut.Cut.WasCapped(outcome) && site >= firstDeepSite;

            // Only a loss that the witnesses may miss counts, at single points.
            return site < firstDeepSite ? outcome with { Discarded = 0 } : outcome;
        }
    }

    /// <summary>For the second sweep, whose units are those in which the first ended.</summary>
    public DeviceMatrix Absorb(DeviceMatrix carry, int site, long lastShift)
    {
        if (site == 0)
        {
            missed = default;
            excused = default;
        }

        return sum.Absorb(carry, site, leftward: false, Rescaling(site, site == 0 ? lastShift : units[site - 1]));
    }

    public SiteSplit SplitSecond(Factorization kind, DeviceMatrix unfolded, SiteCut cut)
    {
        DeviceMatrix seen = workspace.Product(unfolded, kept[cut.Site].Transposed);
        Factored factors = workspace.Factor(kind, seen, cut.Cut, cut.Pads);
        DeviceMatrix basis = factors.Basis;

        DeviceMatrix unseen = workspace.Product(unfolded, witnesses[cut.Site].Transposed);
        DeviceMatrix inBasis = workspace.Coefficients(basis, unseen);
        workspace.Multiply(basis.Transposed, inBasis, unseen, -1, 1, Repeat.Once);
        Ticket ofUnseen = workspace.Norm(unseen);
        workspace.Release(seen, factors.Weights, unseen, inBasis);
        return new(factors with { Weights = workspace.Coefficients(basis, unfolded) }, Settle);

        WideNumber Square(double size) => new WideNumber(size, cut.Shift).Times(new WideNumber(size, cut.Shift));

        Outcome Settle(Outcome outcome)
        {
            double loss = workspace.Await(ofUnseen).Norm;
            ReleaseBond(cut.Site);
            missed = missed.Plus(Square(loss));
            excused = excused.Plus(Square(Math.Max(outcome.Discarded, cut.Cut.Threshold(outcome.Norm))));
            return outcome with { Discarded = double.Hypot(outcome.Discarded, Margin * loss) };
        }
    }

    private static int FirstAfterManyPrefixes(SiteWeights sites)
    {
        int site = 0;
        for (double prefixes = 1; site < sites.Count && prefixes <= FewPrefixes; site++)
        {
            prefixes *= sites.ModeSizes[site];
        }

        return site;
    }

    /// <summary>What turns a matrix in the units right of a site into one in these.</summary>
    private double Rescaling(int site, long unit) => new WideNumber(1, units[site]).InUnits(unit);

    /// <summary>A bond holds nothing until the first sweep has come to it, nor after the second.</summary>
    private void ReleaseBond(int bond)
    {
        if (kept[bond].Rows > 0)
        {
            workspace.Release(kept[bond], witnesses[bond]);
            kept[bond] = default;
        }
    }

    /// <summary>The witnesses of a site's own loss, joined with those of the sites before it.</summary>
    private DeviceMatrix WithEarlier(DeviceMatrix own, int site, bool pads)
    {
        DeviceMatrix earlier = sum.Absorb(witnesses[site], site, leftward: true, Rescaling(site, units[site - 1]));
        DeviceMatrix all = Stacked(own, earlier);
        (Factored leading, DeviceMatrix rest) = SplitWithRest(all, new Cut(0, 0, Witnesses), pads);
        DeviceMatrix joined = Stacked(leading.Weights, rest);
        workspace.Release(own, earlier, all, leading.Basis, leading.Weights, rest);
        return joined;
    }

    /// <summary>A factorization, and random sums of the rows that it drops, of the same expected norm.</summary>
    private (Factored Factors, DeviceMatrix Dropped) SplitWithRest(DeviceMatrix matrix, Cut cut, bool pads)
    {
        double scale = 1 / Math.Sqrt(Witnesses);
        DeviceMatrix mixing = engine.Noise.Next(Witnesses, matrix.Rows);
        DeviceMatrix rest = workspace.Product(mixing, matrix);
        Factored factors = workspace.Factor(Factorization.Qr, matrix, cut, pads);
        DeviceMatrix mixedBasis = workspace.Product(mixing, factors.Basis.Transposed);
        workspace.Multiply(mixedBasis, factors.Weights, rest, -scale, scale, Repeat.Once);
        workspace.Release(mixedBasis);
        return (factors, rest);
    }

    /// <summary>A new matrix with the rows of all.</summary>
    private DeviceMatrix Stacked(params DeviceMatrix[] blocks)
    {
        DeviceMatrix all = workspace.Allocate(blocks.Sum(block => block.Rows), blocks[0].Columns);
        int row = 0;
        foreach (DeviceMatrix block in blocks)
        {
            workspace.Copy(block, all.RowRange(row, block.Rows));
            row += block.Rows;
        }

        return all;
    }

    /// <summary>How much the first sweep keeps: its relative cut, and its rank over the result's likely one.</summary>
    private readonly record struct Fullness(double Relative, double Spare);
}
