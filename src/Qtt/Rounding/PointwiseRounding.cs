using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Rounding that also holds the error at every point. A loss at a bond reaches a point times the lengths there of the
/// left and the right basis, so both sweeps cap those by <see cref="RarePoints"/>. Where no point passes a cap, this is
/// <see cref="SweepRounding"/>.
/// </summary>
/// <remarks>
/// A concentrated function is itself far longer at its peak than in the mean, by a factor that grows from bond to bond.
/// The first sweep's caps grow with it, and the second sweep's get what those leave of the slack.
/// </remarks>
internal static class PointwiseRounding
{
    // Lower caps would weight every point, which only tightens the tolerance, at a higher cost.
    private const double LowestCap = 4;

    // A higher cap, if it held at all bonds alike, would put rare points below the round-off of the others.
    private const double HighestCap = 1e7;

    // With a cap so far above the function's own crest, a weight adds at most half to its squared norm.
    private const double CapPerCrest = 2;

    /// <summary>The cap for each side, where a point may be off by so many times the RMS allowance.</summary>
    public static double CapFor(double slack, SiteWeights sites) =>
        Math.Clamp(Math.Sqrt(slack / Magnification(sites)), LowestCap, HighestCap);

    /// <summary>The least cap under which weights leave a function's norm much as it is.</summary>
    public static double LogCapOfLogCrest(double logCrest) => Math.Log(CapPerCrest) + logCrest;

    public static Rounded Round(
        TrainEngine engine,
        ImplicitTrain sum,
        Truncation truncation,
        Func<Truncation, int, Cut> cutAt,
        Factorization kind
    )
    {
        double expectedSlack = truncation.PointFactor * truncation.Crest;
        double cap = CapFor(expectedSlack, sum.Sites);
        RarePoints right = new(engine.Workspace, cap)
        {
            LogCapOfLogCrest = logCrest => LogCapOfLogCrest(LogUsableCrest(sum, truncation, logCrest)),
        };
        double logLeftByOperands = Math.Log(expectedSlack / (Magnification(sum.Sites) * cap));
        double FirstAllowance() => cutAt(Tightened(truncation, logLeftByOperands - right.LogCap), 0).Absolute;

        using SweepRounding rounding = new(engine, sum, FirstAllowance, right);

        // Only now is the result's size known, and with it both allowances.
        long shift = rounding.First.Shift;
        double norm = right.HasWeights ? right.PlainNorm : rounding.JoinedNorm;
        double logSlack = LogSlack(sum, truncation, new WideNumber(norm, shift), right.Peak.Times(new WideNumber(1, shift)));
        double logOfBothCaps = logSlack - Math.Log(Magnification(sum.Sites));
        double LogRoomAt(int site) => logOfBothCaps - right.Steps[Math.Max(0, sum.Sites.Count - 2 - site)].LogCap;

        // A relative cut must not follow the norm as the weights swell it.
        Cut CutAt(int site)
        {
            Cut cut = cutAt(Tightened(truncation, LogRoomAt(site) - Math.Log(LowestCap)), site).InUnits(shift);
            return new Cut(cut.Threshold(norm), Precision.NoiseFloor(sum.Sites.Count), cut.MaxRank);
        }

        RarePoints left = new(engine.Workspace, site => Math.Max(LogRoomAt(site), Math.Log(LowestCap)));
        Sweep second = rounding.Truncate(kind, CutAt, left);
        Rounded rounded = rounding.ResultOf(second);

        // A cut lies between the lengths of its own sweep and those of the side that the sweep has yet to pass.
        WideNumber early = rounding.First.DiscardedAtPoint(site => sum.LogLeftLength(site) + right.Steps[^(site + 1)].LogReach);
        WideNumber late = second.DiscardedAtPoint(site => left.Steps[site].LogReach + right.Steps[^(site + 2)].LogLength);
        WideNumber byLengths = sum.Rms(early).Plus(rounding.RmsOf(late));
        WideNumber atOnePoint = rounded.Discarded.Times(WideNumber.Product(sum.Sites.ModeSizes).Sqrt());
        return rounded with { LargestLoss = byLengths.Log < atOnePoint.Log ? byLengths : atOnePoint };
    }

    /// <summary>
    /// The worst point's error over the RMS allowance times both caps, with a margin of some five on what was measured.
    /// It grows with the length, since at a corner the losses of all bonds can have one sign.
    /// </summary>
    private static double Magnification(SiteWeights sites) => Math.Clamp(sites.Count / 120.0, 0.5, 8);

    private static Truncation Tightened(Truncation truncation, double logFactor)
    {
        double factor = Math.Exp(Math.Min(0, logFactor));
        return new(factor * truncation.Absolute, factor * truncation.Relative, truncation.MaxRank);
    }

    /// <summary>A peak excuses a larger error at points only as far as the truncation says so.</summary>
    private static double LogUsableCrest(ImplicitTrain sum, Truncation truncation, double logCrest)
    {
        WideNumber size = new(sum.Size);
        double logSlack = LogSlack(sum, truncation, size, size.Times(WideNumber.Exp(logCrest)));
        return Math.Min(logCrest, logSlack - Math.Log(truncation.PointFactor));
    }

    /// <summary>A point's allowance over the RMS allowance, given the sum's norm and peak in its own units.</summary>
    private static double LogSlack(ImplicitTrain sum, Truncation truncation, WideNumber norm, WideNumber peak)
    {
        double absolute = new WideNumber(truncation.Absolute).Over(sum.Rms(1)).Log;
        double floor = Precision.NoiseFloor(sum.Sites.Count);
        double relative = Math.Log(Math.Max(truncation.Relative, floor));
        double inMean = Math.Max(Math.Max(absolute, Math.Log(floor * sum.Size)), relative + norm.Log);
        double atPoints = Math.Max(Math.Max(absolute + Math.Log(truncation.Crest), inMean), relative + peak.Log);
        double crest = atPoints - inMean;
        return Math.Log(truncation.PointFactor) + (double.IsFinite(crest) ? crest : 0);
    }
}
