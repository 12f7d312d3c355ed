using System.Collections.Immutable;

namespace Qtt.Inspection;

/// <summary>Random grid points in nested boxes, outermost first, with a known chance for each point.</summary>
internal sealed class Cloud(Grid grid, ImmutableArray<int> axes, List<Interval[]> boxes)
{
    private const int LevelsBelowSize = 3;

    private static readonly double[] Flanks = [7, 5, 3.5, 2.5];

    // For a point that lies in just so many of the boxes.
    private readonly List<double> logDensities = LogDensities(grid, axes, boxes);

    public int Levels => boxes.Count;

    /// <summary>Whether even its innermost box is most of the grid.</summary>
    public bool IsWholeGrid => logDensities[^1] < Math.Log(1.5);

    /// <summary>Boxes that halve from the whole domain to below a feature's size.</summary>
    public static Cloud Around(Grid grid, Feature feature)
    {
        Axis[] lines = [.. feature.Axes.Select(axis => grid.Axes[axis])];
        double finest = Math.Max(Math.ScaleB(feature.Size, -LevelsBelowSize), Precision.Epsilon / 1024);
        List<Interval[]> boxes = [];
        double share = 0.5;
        do
        {
            boxes.Add([.. lines.Zip(feature.Centre, (line, centre) => Side(line, centre, share * line.Width))]);
            share /= 2;
        } while (share >= finest && boxes[^1].Any(side => side.Width > 0));

        return new Cloud(grid, feature.Axes, boxes);
    }

    /// <summary>
    /// Boxes of some standard deviations around points drawn by mass. A concentrated function's errors are mostly in
    /// such flanks.
    /// </summary>
    public static Cloud Flanking(Grid grid, double[][] points)
    {
        List<Interval[]> boxes = [.. Flanks.Select(_ => new Interval[grid.Dimensions])];
        foreach ((int axis, Axis line) in grid.Axes.Index())
        {
            double mean = points.Average(point => point[axis]);
            double spread = line.Spacing + Statistics.Rms([.. points.Select(point => point[axis] - mean)]);
            for (int level = 0; level < Flanks.Length; level++)
            {
                boxes[level][axis] = Side(line, mean, Flanks[level] * spread);
            }
        }

        return new Cloud(grid, [.. Enumerable.Range(0, grid.Dimensions)], boxes);
    }

    /// <summary>Moves uniform points, one after another, into the boxes: evenly over the levels.</summary>
    public void Gather(Random random, Span<int> digits)
    {
        int count = digits.Length / grid.SiteCount;
        for (int point = 0; point < count; point++)
        {
            int level = Math.Min(Levels - 1, (int)((point + random.NextDouble()) * Levels / count));
            Interval[] box = boxes[level];
            Span<int> own = digits[(point * grid.SiteCount)..];
            for (int index = 0; index < axes.Length; index++)
            {
                Axis axis = grid.Axes[axes[index]];
                Interval side = box[index];
                double drawn = side.Low + ((side.Width + axis.Spacing) * random.NextDouble()) - (axis.Spacing / 2);
                axis.WriteDigits(Math.Clamp(drawn, side.Low, side.High), own, grid.SitesOf(axes[index]));
            }
        }
    }

    /// <summary>
    /// The logarithm of how many times likelier than a uniform draw one from an evenly chosen level is to be this
    /// point.
    /// </summary>
    public double LogDensity(ReadOnlySpan<double> point)
    {
        int level = 0;
        while (level < Levels && Holds(boxes[level], point))
        {
            level++;
        }

        return logDensities[level];
    }

    private static List<double> LogDensities(Grid grid, ImmutableArray<int> axes, List<Interval[]> boxes)
    {
        List<double> totals = [double.NegativeInfinity];
        foreach (Interval[] box in boxes)
        {
            double logDensity = axes.Zip(box, (axis, side) => LogNarrowing(grid.Axes[axis], side)).Sum();
            totals.Add(Statistics.LogSum(totals[^1], logDensity - Math.Log(boxes.Count)));
        }

        return totals;
    }

    private static double LogNarrowing(Axis axis, Interval side) =>
        Math.Log(axis.Width / (side.Width + Grain(axis, side)));

    /// <summary>The width that one point stands for. On a grid finer than doubles, that is one double.</summary>
    private static double Grain(Axis axis, Interval side) =>
        Math.Max(axis.Spacing, Math.BitIncrement(side.Magnitude) - side.Magnitude);

    private static Interval Side(Axis axis, double centre, double reach) =>
        new(axis.Snap(centre - reach), axis.Snap(centre + reach));

    private bool Holds(Interval[] box, ReadOnlySpan<double> point)
    {
        int index = 0;
        while (index < box.Length && box[index].Contains(point[axes[index]]))
        {
            index++;
        }

        return index == box.Length;
    }
}
