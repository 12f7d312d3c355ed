using Qtt.Devices;
using Qtt.DeviceTrains;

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
        (DeviceTrain train, double early) = Join(engine, sum, cutAt(0));
        using DeviceTrain joined = train;
        DeviceMatrix start = engine.Workspace.Ones(1, 1);
        Sweep sweep = Sweep.Run(engine, sum.Sites.ModeSizes, leftward: false, kind, start, Absorb, cutAt);
        WideNumber discarded = sum.Rms(early + sweep.Discarded(_ => 1));
        return new Rounded(sweep.ToTrain(sum.Sites, sum.Exponent), discarded, sum.Noise, sweep.ReachedMaxRank);

        DeviceMatrix Absorb(DeviceMatrix carry, int site) => joined.Cores[site].Absorb(engine.Workspace, carry);
    }

    /// <summary>What a leftward sweep may drop at a site: nothing, unless the part left of it is bounded.</summary>
    public static Cut FirstCut(ImplicitTrain sum, double allowed, int site)
    {
        double bound = sum.LeftBound(site);
        if (!double.IsFinite(bound))
        {
            return new Cut(0, 0);
        }

        return new Cut(allowed / Math.Max(1, bound / OrdinaryBound), Precision.LeftByQr);
    }

    /// <summary>The sum as one right-orthogonal train, and a bound on the norm that was lost.</summary>
    public static (DeviceTrain Train, double Discarded) Join(
        TrainEngine engine,
        ImplicitTrain sum,
        Cut cut,
        RarePoints? rare = null
    )
    {
        Sweep sweep = Sweep.Run(
            engine,
            sum.Sites.ModeSizes,
            leftward: true,
            Factorization.Qr,
            sum.End,
            Absorb,
            CutAt,
            rare: rare
        );
        DeviceTrain joined = new(engine.Workspace, sum.Sites, sweep.Cores, sum.Exponent, 1, double.PositiveInfinity);
        return (joined, sweep.Discarded(sum.LeftBound));

        DeviceMatrix Absorb(DeviceMatrix carry, int site) => sum.Absorb(carry, site, leftward: true);

        Cut CutAt(int site) => FirstCut(sum, ShareOfFirstSweep * cut.Absolute, site);
    }
}
