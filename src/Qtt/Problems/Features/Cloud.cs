using System.Collections.Immutable;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Qtt.Grids;

namespace Qtt.Problems;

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
    /// such flanks. The coordinates come axis by axis.
    /// </summary>
    public static Cloud Flanking(Grid grid, ReadOnlySpan<double> coordinates)
    {
        List<Interval[]> boxes = [.. Flanks.Select(_ => new Interval[grid.Dimensions])];
        foreach ((int axis, Axis line) in grid.Axes.Index())
        {
            int count = coordinates.Length / grid.Dimensions;
            double[] offsets = coordinates.Slice(axis * count, count).ToArray();
            double mean = offsets.Sum(coordinate => coordinate / count);
            TensorPrimitives.Subtract(offsets, mean, offsets);
            double spread = line.Spacing + (Statistics.Length(offsets) / Math.Sqrt(count));
            for (int level = 0; level < Flanks.Length; level++)
            {
                boxes[level][axis] = Side(line, mean, Flanks[level] * spread);
            }
        }

        return new Cloud(grid, [.. Enumerable.Range(0, grid.Dimensions)], boxes);
    }

    /// <summary>Moves so many uniform points, from the first on, into the boxes: evenly over the levels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(FastRandom random, PointBatch points, int first, int count)
    {
        // Each level gets its share of the points to within one, and exactly that on average.
        double offset = random.NextDouble();
        using Borrowed<double> coordinates = new(count);
        for (int index = 0; index < axes.Length; index++)
        {
            Axis axis = grid.Axes[axes[index]];
            int point = 0;
            for (int level = 0; level < Levels; level++)
            {
                Interval side = boxes[level][index];
                double start = side.Low - (axis.Spacing / 2);
                double width = side.Width + axis.Spacing;
                int end = Math.Min(count, (int)(((level + 1.0) * count / Levels) + offset));
                for (; point < end; point++)
                {
                    coordinates.Array[point] = Math.Clamp(start + (width * random.NextDouble()), side.Low, side.High);
                }
            }

            axis.WriteDigits(coordinates.Span, points, grid.SitesOf(axes[index]), first);
        }
    }

    /// <summary>
    /// For each point, the logarithm of how many times likelier than a uniform draw one from an evenly chosen level is
    /// to be it. The coordinates come axis by axis, and both arrays have room past their ends.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteLogDensities(double[] coordinates, int count, double[] logs)
    {
        for (int point = 0; point < count; point += Vector<double>.Count)
        {
            Vector<double> log = new(logDensities[0]);
            Vector<long> isInside = Vector<long>.AllBitsSet;
            for (int level = 0; level < Levels && isInside != Vector<long>.Zero; level++)
            {
                Interval[] box = boxes[level];
                for (int index = 0; index < box.Length; index++)
                {
                    Vector<double> x = new(coordinates, (axes[index] * count) + point);
                    isInside &= Vector.GreaterThanOrEqual(x, new Vector<double>(box[index].Low));
                    isInside &= Vector.LessThanOrEqual(x, new Vector<double>(box[index].High));
                }

                log = Vector.ConditionalSelect(isInside, new Vector<double>(logDensities[level + 1]), log);
            }

            log.CopyTo(logs, point);
        }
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
}
