using Qtt.Formulas;

namespace Qtt.Analysis;

/// <summary>Random grid points around a feature, in nested boxes that halve from the whole domain to below its size.</summary>
internal sealed class Cloud
{
    private const int LevelsBelowSize = 3;

    private readonly Grid grid;
    private readonly Feature feature;
    private readonly List<Interval[]> boxes = [];

    // For a point that lies in just so many of the boxes.
    private readonly List<double> logDensities = [double.NegativeInfinity];

    public Cloud(Grid grid, Feature feature)
    {
        (this.grid, this.feature) = (grid, feature);
        double finest = Math.Max(Math.ScaleB(feature.Size, -LevelsBelowSize), Precision.Epsilon / 1024);
        for (double share = 0.5; boxes.Count == 0 || (share >= finest && boxes[^1].Any(side => side.Width > 0)); share /= 2)
        {
            boxes.Add([.. feature.Axes.Zip(feature.Centre, (index, centre) => Side(grid.Axes[index], centre, share))]);
        }

        foreach (Interval[] box in boxes)
        {
            double logDensity = feature.Axes.Select(axis => grid.Axes[axis]).Zip(box, (axis, side) => Math.Log(axis.Width / (side.Width + Grain(axis, side)))).Sum();
            logDensities.Add(Statistics.LogSum(logDensities[^1], logDensity - Math.Log(Levels)));
        }
    }

    public int Levels => boxes.Count;

    /// <summary>Moves a uniform point into the box of one level. Past the last level is the feature itself.</summary>
    public void Move(int level, Random random, Span<int> digits)
    {
        for (int index = 0; index < feature.Axes.Length; index++)
        {
            Axis axis = grid.Axes[feature.Axes[index]];
            Interval side = level < Levels ? boxes[level][index] : Interval.Point(feature.Centre[index]);
            double drawn = side.Low + ((side.Width + axis.Spacing) * random.NextDouble()) - (axis.Spacing / 2);
            axis.WriteDigits(Math.Clamp(drawn, side.Low, side.High), digits, grid.SitesOf(feature.Axes[index]));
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

    private static Interval Side(Axis axis, double centre, double share) => new(axis.Snap(centre - (share * axis.Width)), axis.Snap(centre + (share * axis.Width)));

    private bool Holds(Interval[] box, ReadOnlySpan<double> point)
    {
        int index = 0;
        while (index < box.Length && box[index].Contains(point[feature.Axes[index]]))
        {
            index++;
        }

        return index == box.Length;
    }
}
