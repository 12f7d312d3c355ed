using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Inspection;

/// <summary>A train's least and greatest entries as far as a search finds them, and an enclosure proved from its cores.</summary>
internal sealed record TrainExtremes(RangeBounds Bounds, int[] Least, int[] Greatest)
{
    private const int BeamWidth = 64;
    private const int MaxRoundsOfAxes = 40;

    /// <param name="train">The train to search.</param>
    /// <param name="precision">The share of the range by which an extreme may be missed.</param>
    /// <param name="branchings">What the proof of each end may spend.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static TrainExtremes Find(TensorTrain train, double precision, int branchings, CancellationToken cancellation)
    {
        // The beam finds the entry farthest from zero, so the second is sought as the farthest from the first.
        double unit = Math.ScaleB(1, (int)Math.Clamp(train.Balanced.Exponent, -1000, 1000));
        TensorTrain scaled = train / unit;
        List<int[]> candidates = [];
        for (int pass = 0; pass < 3; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            TensorTrain shifted = pass == 0 ? scaled : scaled - scaled.Entry(candidates[^1]);
            candidates.Add([.. Enumerable.Reverse(PeakSearch.Follow(shifted.MirroredOrthogonal(cancellation).Cores, BeamWidth).Digits)]);
        }

        double[] values = [.. candidates.Select(digits => scaled.Entry(digits))];
        double gap = precision * (values.Max() - values.Min());
        ExtremeSearch search = new(scaled.Cores);
        Summit Climb(int sign)
        {
            double start = values.Max(value => sign * value);
            Summit summit = new(start, candidates[Array.IndexOf(values, sign * start)], double.PositiveInfinity);
            return search.Improve(sign, AlongAxes(scaled, sign, summit, gap, branchings, cancellation), gap, branchings);
        }

        (Summit low, Summit high) = (Climb(-1), Climb(1));
        return new TrainExtremes(
            new RangeBounds(new Interval(-low.Bound * unit, high.Bound * unit), new Interval(-low.Value * unit, high.Value * unit)), low.Digits, high.Digits);
    }

    /// <summary>Optimizes one variable at a time, where the bounds are tight although those of the whole train are not.</summary>
    private static Summit AlongAxes(TensorTrain train, int sign, Summit summit, double gap, int branchings, CancellationToken cancellation)
    {
        double before = double.NegativeInfinity;
        for (int round = 0; round < MaxRoundsOfAxes && summit.Value > before + gap && train.Grid is { Dimensions: > 1 } grid; round++)
        {
            before = summit.Value;
            for (int axis = 0; axis < grid.Dimensions; axis++)
            {
                cancellation.ThrowIfCancellationRequested();
                int[] sites = grid.SitesOf(axis).ToArray(), digits = [.. summit.Digits];
                Summit best = new ExtremeSearch(Line(train.Cores, sites, digits))
                    .Improve(sign, summit with { Digits = [.. sites.Select(site => digits[site])] }, gap / grid.Dimensions, Math.Max(branchings / grid.Dimensions, 4 * sites.Length));
                foreach ((int site, int digit) in sites.Zip(best.Digits))
                {
                    digits[site] = digit;
                }

                summit = summit with { Value = best.Value, Digits = digits };
            }
        }

        return summit;
    }

    private static Core[] Line(Core[] cores, int[] free, int[] digits) =>
        ExactAlgebra.Contract(cores, site => Array.BinarySearch(free, site) >= 0 ? (HostMatrix?)null : cores[site].Slice(digits[site]));
}
