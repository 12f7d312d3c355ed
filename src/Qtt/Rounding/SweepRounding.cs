using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Rounding core by core, for a device on which reading a rank costs nothing. A leftward sweep turns the sum into one
/// right-orthogonal train; a rightward sweep then truncates it, in that orthogonal gauge.
/// </summary>
internal sealed class SweepRounding : IDisposable
{
    // Where the operands are left-orthogonal, the first sweep may already drop this share of a bond's allowance.
    // That keeps its ranks far below r_G·r.
    private const double ShareOfFirstSweep = 0.5;

    // The left part magnifies a loss by about 1 on average, and by its bound at worst. The reported loss takes the
    // worst; the cut allows for it only where the bound is above that of smooth arguments.
    private const double OrdinaryBound = 8;

    /// <summary>Past this magnification, even the dropping of round-off would count as a large loss.</summary>
    public const double UselessBound = 1e8;

    private readonly TrainEngine engine;
    private readonly ImplicitTrain sum;
    private readonly ProductSketch? sketch;

    // A neck is a bond of one index. These are the norm at the last, and the most that it fell from one to the next.
    private WideNumber normAtNeck;
    private double largestFall = 1;

    /// <summary>
    /// Makes the first sweep, given the norm that each bond may lose, in the sum's units; null keeps even round-off.
    /// A sketch has a cut of its own.
    /// </summary>
    public SweepRounding(
        TrainEngine engine,
        ImplicitTrain sum,
        Func<int, double?> allowanceAt,
        RarePoints? rare = null,
        ProductSketch? sketch = null
    )
    {
        Cut Bounded(int site) =>
            allowanceAt(site) is double allowed ? FirstCut(sum, ShareOfFirstSweep * allowed, site) : new Cut(0, 0);

        this.sketch = sketch;
        this.engine = engine;
        this.sum = sum;
        normAtNeck = new WideNumber(sum.SizeOfTerms);
        First = Sweep.Run(
            engine,
            sum.Sites.ModeSizes,
            leftward: true,
            Factorization.Qr,
            sum.End,
            (carry, site) => sum.Absorb(carry, site, leftward: true),
            site => sketch?.FirstCut(site) ?? Bounded(site),
            sketch is null ? null : sketch.SplitFirst,
            rare: rare,
            rescales: true,
            hearsNorm: NoteNorm,
            likelyRank: sum.LikelyRank
        );
        Joined = new(engine.Workspace, sum.Sites, First.Cores, sum.Exponent + First.Shift, 1, double.PositiveInfinity);
    }

    public Sweep First { get; }

    /// <summary>The sum as one right-orthogonal train. A product's exponent may be far from its factors'.</summary>
    public DeviceTrain Joined { get; }

    /// <summary>A bound on the RMS value that the first sweep lost. With a sketch, the second tells all.</summary>
    public WideNumber Discarded => sketch is not null ? default : sum.Rms(First.Discarded(sum.LeftBound));

    /// <summary>The norm of the joined train's cores, with the weights of any rare points.</summary>
    public double JoinedNorm => engine.Workspace.Await(engine.Workspace.Norm(Joined.Cores[0].Memory)).Norm;

    public static Rounded Round(
        TrainEngine engine,
        ImplicitTrain sum,
        Func<int, Cut> cutAt,
        Factorization kind,
        ProductSketch? sketch = null
    )
    {
        using SweepRounding rounding = new(engine, sum, _ => cutAt(0).Absolute, sketch: sketch);
        return rounding.ResultOf(rounding.Truncate(kind, site => cutAt(site).InUnits(rounding.First.Shift)));
    }

    /// <summary>What a leftward sweep may drop at a site: nothing, unless the part left of it is bounded.</summary>
    public static Cut FirstCut(ImplicitTrain sum, double allowed, int site)
    {
        double bound = sum.LeftBound(site);
        return bound < UselessBound
            ? new Cut(allowed / Math.Max(1, bound / OrdinaryBound), Precision.LeftByQr)
            : new Cut(0, 0);
    }

    /// <summary>The second sweep. Its cuts and losses are in the joined train's units.</summary>
    public Sweep Truncate(Factorization kind, Func<int, Cut> cutAt, RarePoints? rare = null) =>
        Sweep.Run(
            engine,
            sum.Sites.ModeSizes,
            leftward: false,
            kind,
            sketch is null ? engine.Workspace.Ones(1, 1) : sum.End,
            (carry, site) =>
                sketch?.Absorb(carry, site, First.Shift) ?? Joined.Cores[site].Absorb(engine.Workspace, carry),
            cutAt,
            sketch is null ? null : (unfolded, cut) => sketch.SplitSecond(kind, unfolded, cut),
            rare: rare,
            rescales: true,
            likelyRank: sum.LikelyRank
        );

    public Rounded ResultOf(Sweep second)
    {
        WideNumber discarded = Discarded.Plus(RmsOf(second.Discarded(_ => 1)));
        return new Rounded(second.ToTrain(sum.Sites, Joined.Exponent), discarded, sum.Noise, second.ReachedMaxRank);
    }

    /// <summary>From a norm in the joined train's units.</summary>
    public WideNumber RmsOf(WideNumber norm) => norm.Times(new WideNumber(sum.Sites.RmsPerNorm, Joined.Exponent));

    public void Dispose() => Joined.Dispose();

    /// <summary>
    /// Between necks lie separate factors, each with round-off of its own. So a product that falls a little in each of
    /// many variables has lost only the digits of its largest fall, however small it ends.
    /// </summary>
    private void NoteNorm(int site, WideNumber norm)
    {
        if (sum.Width(site, leftward: true) == 1 && norm.Mantissa > 0)
        {
            largestFall = Math.Max(largestFall, normAtNeck.Over(norm).ToDouble());
            normAtNeck = norm;
            sum.Size = Math.Min(sum.SizeOfTerms, norm.Times(largestFall).ToDouble());
        }
    }
}
