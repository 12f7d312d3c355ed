using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>
/// Halves the boxes in which one subexpression is unresolved, keeping only so many of those where it varies most.
/// </summary>
internal sealed class FeatureBeam(Tape tape, Box whole, int beam, Random random, CancellationToken cancellation)
{
    // Between the 1/2 of a smooth function and the 1/√2 of a square root at its branch point.
    private const double Unresolved = 0.62;

    // Far below the share of an enclosure that a smooth function fills, even with its variables repeated.
    private const double Hidden = 1e-3;

    // In sizes of a feature: well within what its cloud covers.
    private const double Neighbourhood = 4;

    // A curve's boxes double with each halving. Those of peaks change by less than this, so many times in a row.
    private const double ChangeOfPeaks = 1.55;
    private const int Plateau = 3;

    // A double has no finer detail than this, except next to zero.
    private const int MaxHalvings = 64;

    private readonly MovingEnclosure onBox = new(tape, side => side);
    private readonly MovingEnclosure[] onDiagonal = [At(tape, () => 0), At(tape, () => 0.5), At(tape, () => 1)];
    private readonly MovingEnclosure[] anywhere = [.. Enumerable.Range(0, 3).Select(_ => At(tape, random.NextDouble))];

    // The largest finite value seen, below whose round-off nothing is worth following.
    private double largest;

    // How many boxes each live one stands for, itself and those dropped.
    private double thinning = 1;

    /// <summary>
    /// Whether isolated features were left behind. The boxes along a curve go on doubling, but those of peaks stay as
    /// many once the peaks are apart.
    /// </summary>
    public bool LeftPeaks { get; private set; }

    /// <summary>The places at which the halving ends, strongest first.</summary>
    public List<Feature> Follow()
    {
        List<Cell> live = [Measure(whole, null)];
        List<Cell> ends = [];
        double count = 1;
        int level = 0;
        for (int halving = 0; live.Count > 0; halving++)
        {
            List<Cell> parts = HalveEverySide(live, halving);
            HashSet<Cell?> goingOn = new(parts.Select(part => part.Origin), ReferenceEqualityComparer.Instance);
            ends.AddRange(live.Where(cell => !goingOn.Contains(cell)));
            live = parts;

            double growth = thinning * live.Count / count;
            count *= growth;
            level = Math.Max(growth, 1 / growth) < ChangeOfPeaks ? level + 1 : 0;
            LeftPeaks |= level >= Plateau && thinning > 1;
        }

        return Strongest(ends);
    }

    /// <summary>For one point of each box.</summary>
    private static MovingEnclosure At(Tape tape, Func<double> shareOfSide) =>
        new(tape, side => Interval.Point(side.Low + (side.Width * shareOfSide())));

    private List<Cell> HalveEverySide(List<Cell> live, int halving)
    {
        IEnumerable<Cell> divisible = live.Where(cell => halving < MaxHalvings && !cell.Box.IsPoint);
        List<Cell> parts = [.. divisible.Select(cell => cell with { Origin = cell })];
        for (int axis = 0; axis < whole.Axes.Length; axis++)
        {
            cancellation.ThrowIfCancellationRequested();
            List<Cell> halves = Halves(parts, axis);
            halves.RemoveAll(cell => IsResolved(cell, halving));
            halves.Sort((a, b) => (b.Variation, b.Lot).CompareTo((a.Variation, a.Lot)));
            thinning *= Math.Max(1, (double)halves.Count / beam);
            parts = halves[..Math.Min(beam, halves.Count)];
        }

        return parts;
    }

    private List<Cell> Halves(List<Cell> parts, int axis)
    {
        List<Cell> halves = [];
        foreach (Cell part in parts)
        {
            if (part.Box.Sides[axis].Width == 0)
            {
                halves.Add(part);
                continue;
            }

            (Box low, Box high) = part.Box.Split(axis);
            halves.Add(Measure(low, part.Origin));
            halves.Add(Measure(high, part.Origin));
        }

        return halves;
    }

    private Cell Measure(Box box, Cell? origin)
    {
        double width = onBox.On(box.Sides).Width;
        bool broken = FeatureSearch.Breaks(tape.Root, onBox.OfOperands) || double.IsNaN(width);
        return new Cell(box, broken ? double.PositiveInfinity : width, origin, random.Next());
    }

    private bool IsResolved(Cell cell, int halving)
    {
        bool shrankSmoothly = cell.Variation < Unresolved * cell.Origin?.Variation;
        return cell.Variation == 0 || (shrankSmoothly && !Hides(cell, halving));
    }

    // While an enclosure is itself still too wide it shrinks fast, peak or no peak. What tells then is that the
    // values at a few points come nowhere near it, or that one of them stands alone.
    private bool Hides(Cell cell, int halving)
    {
        // Along a whole curve of boxes, the diagonal follows a level line of a smooth function and sees no change.
        return halving < MaxHalvings / 4 && SuggestPeak(cell, onDiagonal) && SuggestPeak(cell, anywhere);
    }

    private bool SuggestPeak(Cell cell, MovingEnclosure[] points)
    {
        Interval low = points[0].On(cell.Box.Sides);
        Interval middle = points[1].On(cell.Box.Sides);
        Interval high = points[2].On(cell.Box.Sides);
        Interval seen = low.Hull(middle).Hull(high);
        if (seen.IsFinite)
        {
            largest = Math.Max(largest, seen.Magnitude);
        }

        static double Gap(Interval a, Interval b) => Math.Abs(a.Low - b.Low);
        double closestPair = Math.Min(Gap(low, high), Math.Min(Gap(low, middle), Gap(high, middle)));
        bool standsAlone = closestPair < Hidden * seen.Width;
        bool nowhereNear = seen.Width < Hidden * cell.Variation;
        bool aboveRoundOff = cell.Variation > Precision.Epsilon * largest;
        return (standsAlone || nowhereNear) && aboveRoundOff;
    }

    // Many chains end on the slopes of one peak; the strongest stands for them, and leaves room for other peaks.
    private List<Feature> Strongest(List<Cell> ends)
    {
        List<Feature> found = [];
        foreach (Cell cell in ends.OrderByDescending(cell => cell.Variation).ThenBy(cell => cell.Box.Size))
        {
            Feature feature = new(tape.Root.Axes, cell.Box.Centre(), cell.Box.Size);
            if (!found.Exists(other => AreNeighbours(feature, other)))
            {
                found.Add(feature);
            }

            if (found.Count == beam)
            {
                break;
            }
        }

        return found;
    }

    private bool AreNeighbours(Feature a, Feature b)
    {
        double reach = Neighbourhood * Math.Min(a.Size, b.Size);
        bool IsNear(int axis) => Math.Abs(a.Centre[axis] - b.Centre[axis]) <= reach * whole.Axes[axis].Width;
        return Enumerable.Range(0, whole.Axes.Length).All(IsNear);
    }

    /// <summary>Origin is the box that it came from, one halving of every side earlier. Lot breaks ties.</summary>
    private sealed record Cell(Box Box, double Variation, Cell? Origin, int Lot);
}
