using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Rounding that also holds the error at every point. A loss at a bond reaches a point times the lengths there of the
/// left and the right basis, so both sweeps cap those by <see cref="RarePoints"/>. Where no point passes a cap, this is
/// <see cref="SweepRounding"/>.
/// </summary>
internal static class PointwiseRounding
{
    // Lower caps would weight every point, which only tightens the tolerance, at a higher cost.
    private const double LowestCap = 4;

    // A higher one would put rare points below the round-off of the others.
    private const double HighestCap = 1e7;

    // A first sweep is done again if its weights swamp the train's own norm by this much.
    private const double Swamped = 300;

    /// <summary>The cap for each side, where a point may be off by so many times the RMS allowance.</summary>
    public static double CapFor(double slack, SiteWeights sites) =>
        Math.Clamp(Math.Sqrt(slack / Magnification(sites)), LowestCap, HighestCap);

    public static Rounded Round(
        TrainEngine engine,
        ImplicitTrain sum,
        Truncation truncation,
        Func<Truncation, int, Cut> cutAt,
        Factorization kind
    )
    {
        Joined joined = Join(engine, sum, truncation, cutAt);
        using DeviceTrain whole = joined.Train;

        // Only now is the result's size known, and with it both allowances.
        double slack = SlackOf(sum, truncation, joined.Norm, joined.Peak);
        double magnification = Magnification(sum.Sites);
        double cap = Math.Clamp(slack / magnification / joined.Cap, LowestCap, HighestCap);
        double tightening = Math.Min(1, slack / (magnification * cap * joined.Cap));
        Truncation tightened = new(
            tightening * truncation.Absolute,
            tightening * truncation.Relative,
            truncation.MaxRank
        );

        // A relative cut must not follow the norm as the weights swell it.
        Cut CutAt(int site)
        {
            Cut cut = cutAt(tightened, site);
            return new Cut(cut.Threshold(joined.Norm), Precision.NoiseFloor(sum.Sites.Count), cut.MaxRank);
        }

        RarePoints rare = new(engine.Workspace, cap);
        DeviceMatrix start = engine.Workspace.Ones(1, 1);
        Sweep sweep = Sweep.Run(
            engine,
            sum.Sites.ModeSizes,
            leftward: false,
            kind,
            start,
            (carry, site) => whole.Cores[site].Absorb(engine.Workspace, carry),
            CutAt,
            rare: rare
        );
        WideNumber discarded = sum.Rms(joined.Discarded + sweep.Discarded(_ => 1));
        return new Rounded(sweep.ToTrain(sum.Sites, sum.Exponent), discarded, sum.Noise, sweep.ReachedMaxRank);
    }

    /// <summary>
    /// The worst point's error over the RMS allowance times both caps, with a margin of some five on what was measured.
    /// It grows with the length, since at a corner the losses of all bonds can have one sign.
    /// </summary>
    private static double Magnification(SiteWeights sites) => Math.Clamp(sites.Count / 120.0, 0.5, 8);

    /// <summary>A point's allowance over the RMS allowance, given the sum's norm and peak in its own units.</summary>
    private static double SlackOf(ImplicitTrain sum, Truncation truncation, double norm, double peak)
    {
        double absolute = new WideNumber(truncation.Absolute).InUnits(sum.Exponent) / sum.Sites.RmsPerNorm;
        double floor = Precision.NoiseFloor(sum.Sites.Count);
        double relative = Math.Max(truncation.Relative, floor);
        double inMean = Math.Max(Math.Max(absolute, floor * sum.Size), relative * norm);
        double atPoints = Math.Max(Math.Max(absolute * truncation.Crest, inMean), relative * peak);
        double crest = atPoints / inMean;
        return truncation.PointFactor * (double.IsFinite(crest) ? crest : 1);
    }

    private static Joined Join(
        TrainEngine engine,
        ImplicitTrain sum,
        Truncation truncation,
        Func<Truncation, int, Cut> cutAt
    )
    {
        double slack = truncation.PointFactor * truncation.Crest;
        double cap = CapFor(slack, sum.Sites);
        while (true)
        {
            double tightening = Math.Min(1, slack / (Magnification(sum.Sites) * cap * cap));
            Cut cut = cutAt(truncation with { Absolute = tightening * truncation.Absolute }, 0);
            RarePoints rare = new(engine.Workspace, cap);
            (DeviceTrain train, double discarded) = SweepRounding.Join(engine, sum, cut, rare);
            double weighted = engine.Workspace.Await(engine.Workspace.Norm(train.Cores[0].Memory)).Norm;
            double norm = rare.HasWeights ? rare.PlainNorm : weighted;
            double fitting = CapFor(SlackOf(sum, truncation, norm, rare.Peak), sum.Sites);
            bool wasSwamped = weighted > Swamped * norm && fitting > 3 * cap;
            if (!wasSwamped)
            {
                return new Joined(train, discarded, norm, rare.Peak, cap);
            }

            train.Dispose();
            cap = fitting;
        }
    }

    /// <summary>The sum as one train whose right basis is capped. The figures are in the units of its norm.</summary>
    private readonly record struct Joined(DeviceTrain Train, double Discarded, double Norm, double Peak, double Cap);
}
