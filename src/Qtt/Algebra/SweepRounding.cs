using Qtt.Devices;

namespace Qtt.Algebra;

/// <summary>
/// Rounding core by core, for a device on which reading a rank costs nothing. A leftward sweep turns the sum into one
/// right-orthogonal train; a rightward sweep then truncates it, in that orthogonal gauge.
/// </summary>
internal static class SweepRounding
{
    // Where the operands are left-orthogonal, the first sweep may already drop this share of a bond's allowance,
    // after dividing by how much their left parts can magnify it. That keeps its ranks near r and not r_G·r.
    private const double ShareOfFirstSweep = 0.5;

    public static Rounded Round(TrainEngine engine, ImplicitTrain sum, Cut cut, Factorization kind)
    {
        (DeviceTrain joined, double early) = Join(engine, sum, cut);
        using (joined)
        {
            ImplicitTrain whole = new(engine.Workspace, [new Term(1, joined)]);
            Sweep sweep = Sweep.Run(engine, sum.Sites.ModeSizes, leftward: false, kind, whole.End, (carry, site) => whole.Absorb(carry, site, leftward: false), _ => cut);
            return new Rounded(sweep.ToTrain(sum.Sites, sum.Exponent), sum.Rms(early + sweep.Discarded(_ => 1)), sum.Noise, sweep.ReachedMaxRank);
        }
    }

    /// <summary>The sum as one right-orthogonal train, and a bound on the norm that was lost.</summary>
    public static (DeviceTrain Train, double Discarded) Join(TrainEngine engine, ImplicitTrain sum, Cut cut)
    {
        Sweep sweep = Sweep.Run(engine, sum.Sites.ModeSizes, leftward: true, Factorization.Qr, sum.End, (carry, site) => sum.Absorb(carry, site, leftward: true), site =>
            sum.LeftBound(site) is var bound && double.IsFinite(bound) ? new Cut(ShareOfFirstSweep * cut.Absolute / bound, Precision.LeftByQr) : new Cut(0, 0));
        return (new DeviceTrain(engine.Workspace, sum.Sites, sweep.Cores, sum.Exponent, 1, double.PositiveInfinity), sweep.Discarded(sum.LeftBound));
    }
}
