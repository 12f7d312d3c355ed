using Qtt.Devices;

namespace Qtt.Rounding;

/// <summary>
/// Rounding core by core, for a device on which reading a rank costs nothing. A leftward sweep turns the sum into one
/// right-orthogonal train; a rightward sweep then truncates it, in that orthogonal gauge.
/// </summary>
internal static class SweepRounding
{
    // Where the operands are left-orthogonal, the first sweep may already drop this share of a bond's allowance.
    // That keeps its ranks far below r_G·r.
    private const double ShareOfFirstSweep = 0.5;

    // The left part magnifies a loss by about 1 on average, and by its bound at worst. The reported loss takes the
    // worst; the cut allows for it only where the bound is above that of smooth arguments.
    private const double OrdinaryBound = 8;

    public static Rounded Round(TrainEngine engine, ImplicitTrain sum, Func<int, Cut> cutAt, Factorization kind)
    {
        (DeviceTrain joined, double early) = Join(engine, sum, cutAt(0));
        using (joined)
        {
            Sweep sweep = Sweep.Run(engine, sum.Sites.ModeSizes, leftward: false, kind, engine.Workspace.Ones(1, 1), (carry, site) => joined.Cores[site].Absorb(engine.Workspace, carry), cutAt);
            return new Rounded(sweep.ToTrain(sum.Sites, sum.Exponent), sum.Rms(early + sweep.Discarded(_ => 1)), sum.Noise, sweep.ReachedMaxRank);
        }
    }

    /// <summary>What a leftward sweep may drop at a site: nothing, unless the part left of it is bounded.</summary>
    public static Cut FirstCut(ImplicitTrain sum, double allowed, int site) =>
        sum.LeftBound(site) is var bound && double.IsFinite(bound) ? new Cut(allowed / Math.Max(1, bound / OrdinaryBound), Precision.LeftByQr) : new Cut(0, 0);

    /// <summary>The sum as one right-orthogonal train, and a bound on the norm that was lost.</summary>
    public static (DeviceTrain Train, double Discarded) Join(TrainEngine engine, ImplicitTrain sum, Cut cut)
    {
        Sweep sweep = Sweep.Run(engine, sum.Sites.ModeSizes, leftward: true, Factorization.Qr, sum.End, (carry, site) => sum.Absorb(carry, site, leftward: true), site => FirstCut(sum, ShareOfFirstSweep * cut.Absolute, site));
        return (new DeviceTrain(engine.Workspace, sum.Sites, sweep.Cores, sum.Exponent, 1, double.PositiveInfinity), sweep.Discarded(sum.LeftBound));
    }
}
