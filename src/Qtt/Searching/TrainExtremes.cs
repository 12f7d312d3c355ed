using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Searching;

/// <summary>
/// A train's least and greatest entries as far as a search finds them, and an enclosure proved from its cores.
/// </summary>
internal sealed record TrainExtremes(RangeBounds Bounds, int[] Least, int[] Greatest)
{
    private const int BeamWidth = 64;
    private const int MaxRoundsOfAxes = 40;

    /// <param name="train">The train to search.</param>
    /// <param name="precision">The share of the range by which an extreme may be missed.</param>
    /// <param name="branchings">What the proof of each end may spend.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <param name="isThorough">Whether to search on, for some tenths of a second, where the proof fails.</param>
    public static TrainExtremes Find(
        TensorTrain train,
        double precision,
        int branchings,
        CancellationToken cancellation,
        bool isThorough = false
    )
    {
        double unit = Math.ScaleB(1, (int)Math.Clamp(train.Balanced.Exponent, -1000, 1000));
        TensorTrain scaled = AnyTrain.BareSum((new WideNumber(1 / unit), train.Any)).Parts;
        List<int[]> candidates = Candidates(scaled, cancellation);
        int beamed = candidates.Count;
        candidates.AddRange(train.Grid is { } grid ? RoundPoints.Regular(grid) : []);
        double[] values = scaled.Entries([.. candidates.SelectMany(digits => digits)]);
        double gap = precision * (values.Max() - values.Min());
        ExtremeSearch search = new(scaled.Cores);
        Summit Climb(int sign)
        {
            int BestOf(int count) => Enumerable.Range(0, count).MaxBy(index => sign * values[index]);
            Summit From(int[] digits)
            {
                Summit start = new(sign * scaled.Entry(digits), digits, double.PositiveInfinity);
                return AlongAxes(scaled, sign, start, gap, branchings, cancellation);
            }

            // A corner may beat the beam's point and still stand on a lower hill.
            int[] starts = [BestOf(values.Length), BestOf(beamed)];
            Summit summit = starts.Distinct().Select(index => From(candidates[index])).MaxBy(reached => reached.Value);
            summit = search.Improve(sign, summit, gap, branchings);
            if (!isThorough || summit.Bound <= summit.Value + gap)
            {
                return summit;
            }

            Summit other = From(ResponseSearch.Highest(scaled, sign, cancellation));
            return other.Value > summit.Value ? other with { Bound = Math.Max(summit.Bound, other.Value) } : summit;
        }

        Summit low = Climb(-1);
        Summit high = Climb(1);
        Interval enclosure = new(-low.Bound * unit, high.Bound * unit);
        Interval attained = new(-low.Value * unit, high.Value * unit);
        return new TrainExtremes(new RangeBounds(enclosure, attained), low.Digits, high.Digits);
    }

    /// <summary>
    /// The beams find the entry farthest from zero, so the second is sought as the farthest from the first.
    /// </summary>
    private static List<int[]> Candidates(TensorTrain train, CancellationToken cancellation)
    {
        TensorTrain Below(double level) =>
            train.Any.BareDifference(TensorTrain.Constant(level, train.ModeSizes).Any).Parts;

        List<int[]> candidates = [];
        for (int pass = 0; pass < 3; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            TensorTrain shifted = pass == 0 ? train : Below(train.Entry(candidates[^1]));
            Core[] mirrored = shifted.MirroredOrthogonal(cancellation).Cores;
            int[] byMass = [.. Enumerable.Reverse(PeakSearch.Follow(mirrored, BeamWidth).Digits)];
            int[][] found = [byMass, SkeletonSearch.Farthest(shifted, cancellation)];
            candidates.AddRange(found.OrderBy(digits => Math.Abs(shifted.Entry(digits))));
        }

        return candidates;
    }

    /// <summary>
    /// Optimizes one variable at a time, where the bounds are tight although those of the whole train are not.
    /// </summary>
    private static Summit AlongAxes(
        TensorTrain train,
        int sign,
        Summit summit,
        double gap,
        int branchings,
        CancellationToken cancellation
    )
    {
        if (train.Grid is not { Dimensions: > 1 } grid)
        {
            return summit;
        }

        double before = double.NegativeInfinity;
        for (int round = 0; round < MaxRoundsOfAxes && summit.Value > before + gap; round++)
        {
            before = summit.Value;
            for (int axis = 0; axis < grid.Dimensions; axis++)
            {
                cancellation.ThrowIfCancellationRequested();
                int[] sites = [.. grid.SitesOf(axis).ToArray().Order()];
                int share = Math.Max(branchings / grid.Dimensions, 4 * sites.Length);
                summit = AlongLine(train.Cores, sites, sign, summit, gap / grid.Dimensions, share);
            }
        }

        return summit;
    }

    /// <summary>Improves the digits of the free sites, with the others fixed.</summary>
    private static Summit AlongLine(Core[] cores, int[] free, int sign, Summit summit, double gap, int branchings)
    {
        int[] digits = [.. summit.Digits];
        HostMatrix? Fixed(int site) => Array.BinarySearch(free, site) >= 0 ? null : cores[site].Slice(digits[site]);

        // From its far end, the part after the line is only a vector.
        HostMatrix closing = new([1], 1, 1);
        for (int site = cores.Length - 1; site > free[^1]; site--)
        {
            closing = cores[site].Slice(digits[site]) * closing;
        }

        Core[] upToLine = [.. cores[..free[^1]], cores[free[^1]].ClosedBy(closing)];
        ExtremeSearch line = new(ExactAlgebra.Contract(upToLine, Fixed));
        Summit start = summit with { Digits = [.. free.Select(site => digits[site])] };
        Summit best = line.Improve(sign, start, gap, branchings);
        foreach ((int site, int digit) in free.Zip(best.Digits))
        {
            digits[site] = digit;
        }

        return new Summit(best.Value, digits, summit.Bound);
    }
}
