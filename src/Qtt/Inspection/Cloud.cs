using System.Collections.Immutable;

namespace Qtt.Inspection;

/// <summary>Random grid points in nested boxes, outermost first, with a known chance for each point.</summary>
internal sealed class Cloud
{
    private const int LevelsBelowSize = 3;

    private static readonly double[] Flanks = [7, 5, 3.5, 2.5];

    private readonly Grid grid;
    private readonly ImmutableArray<int> axes;
    private readonly List<Interval[]> boxes;

    // For a point that lies in just so many of the boxes.
    private readonly List<double> logDensities = [double.NegativeInfinity];

    private Cloud(Grid grid, ImmutableArray<int> axes, List<Interval[]> boxes)
    {
        (this.grid, this.axes, this.boxes) = (grid, axes, boxes);
        foreach (Interval[] box in boxes)
        {
            double logDensity = axes.Select(axis => grid.Axes[axis]).Zip(box, (axis, side) => Math.Log(axis.Width / (side.Width + Grain(axis, side)))).Sum();
            logDensities.Add(Statistics.LogSum(logDensities[^1], logDensity - Math.Log(Levels)));
        }
    }

    public int Levels => boxes.Count;

    /// <summary>Whether even its innermost box is most of the grid.</summary>
    public bool IsWholeGrid => logDensities[^1] < Math.Log(1.5);

    /// <summary>Boxes that halve from the whole domain to below a feature's size.</summary>
    public static Cloud Around(Grid grid, Feature feature)
    {
        List<Interval[]> boxes = [];
        double finest = Math.Max(Math.ScaleB(feature.Size, -LevelsBelowSize), Precision.Epsilon / 1024);
        for (double share = 0.5; boxes.Count == 0 || (share >= finest && boxes[^1].Any(side => side.Width > 0)); share /= 2)
        {
            boxes.Add([.. feature.Axes.Zip(feature.Centre, (index, centre) => Side(grid.Axes[index], centre, share * grid.Axes[index].Width))]);
        }

        return new Cloud(grid, feature.Axes, boxes);
    }

    /// <summary>Boxes of some standard deviations around points drawn by mass. A concentrated function's errors are mostly in such flanks.</summary>
    public static Cloud Flanking(Grid grid, double[][] points)
    {
        double[] means = [.. grid.Axes.Select((_, axis) => points.Average(point => point[axis]))];
        double[] spreads = [.. grid.Axes.Select((line, axis) => line.Spacing + Statistics.Rms([.. points.Select(point => point[axis] - means[axis])]))];
        return new Cloud(grid, [.. Enumerable.Range(0, grid.Dimensions)], [.. Flanks.Select(reach => grid.Axes.Select((line, axis) => Side(line, means[axis], reach * spreads[axis])).ToArray())]);
    }

    /// <summary>Moves uniform points, one after another, into the boxes: evenly over the levels.</summary>
    public void Gather(Random random, Span<int> digits)
    {
        int count = digits.Length / grid.SiteCount;
        for (int point = 0; point < count; point++)
        {
            Interval[] box = boxes[Math.Min(Levels - 1, (int)((point + random.NextDouble()) * Levels / count))];
            for (int index = 0; index < axes.Length; index++)
            {
                (Axis axis, Interval side) = (grid.Axes[axes[index]], box[index]);
                double drawn = side.Low + ((side.Width + axis.Spacing) * random.NextDouble()) - (axis.Spacing / 2);
                axis.WriteDigits(Math.Clamp(drawn, side.Low, side.High), digits[(point * grid.SiteCount)..], grid.SitesOf(axes[index]));
            }
        }
    }

    /// <summary>The logarithm of how many times likelier than a uniform draw one from an evenly chosen level is to be this point.</summary>
    public double LogDensity(ReadOnlySpan<double> point)
    {
        int level = 0;
        while (level < Levels && Holds(boxes[level], point))
        {
            level++;
        }

        return logDensities[level];
    }

    /// <summary>The width that one point stands for. On a grid finer than doubles, that is one double.</summary>
    private static double Grain(Axis axis, Interval side) => Math.Max(axis.Spacing, Math.BitIncrement(side.Magnitude) - side.Magnitude);

    private static Interval Side(Axis axis, double centre, double reach) => new(axis.Snap(centre - reach), axis.Snap(centre + reach));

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
