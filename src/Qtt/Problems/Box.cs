namespace Qtt.Problems;

/// <summary>
/// A block of grid points for interval arithmetic: the first and last point on each axis, then the range of each input.
/// </summary>
internal sealed class Box(Axis[] axes, Interval[] sides)
{
    public Axis[] Axes => axes;

    public Interval[] Sides => sides;

    public bool IsPoint => Share(LongestSide()) == 0;

    /// <summary>The longest side's share of its axis.</summary>
    public double Size => Share(LongestSide());

    public static Box Whole(Axis[] axes, IEnumerable<Interval> inputs)
    {
        IEnumerable<Interval> variables = axes.Select(axis => new Interval(axis.Lower, axis.Last));
        return new Box(axes, [.. variables, .. inputs]);
    }

    /// <summary>A grid point near the middle.</summary>
    public double[] Centre() => [.. axes.Select((axis, index) => axis.Snap(sides[index].Middle))];

    public int LongestSide()
    {
        int longest = 0;
        for (int index = 1; index < axes.Length; index++)
        {
            longest = Share(index) > Share(longest) ? index : longest;
        }

        return longest;
    }

    /// <summary>The two halves of a side that has more than one point. They share no point.</summary>
    public (Box Low, Box High) Split(int index)
    {
        Axis axis = axes[index];
        Interval side = sides[index];
        double below = axis.Snap(side.Middle - (axis.Spacing / 4));
        below = below < side.High ? Math.Max(below, side.Low) : side.Low;
        double above = Math.Clamp(axis.Snap(below + axis.Spacing), Math.BitIncrement(below), side.High);
        return (With(index, new Interval(side.Low, below)), With(index, new Interval(above, side.High)));
    }

    private double Share(int index) => sides[index].Width / axes[index].Width;

    private Box With(int index, Interval side)
    {
        Interval[] copy = [.. sides];
        copy[index] = side;
        return new Box(axes, copy);
    }
}
