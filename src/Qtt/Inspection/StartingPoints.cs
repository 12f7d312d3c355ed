namespace Qtt.Inspection;

/// <summary>The digits of points that people try first, and that a search by mass takes for rare.</summary>
internal static class StartingPoints
{
    // Past this many variables, only the corners that alternate in regular patterns are taken.
    private const int CornerBits = 6;

    private static readonly double[] RoundNumbers = [1, -1, 0.5, -0.5, 0.25, -0.25, 0.1, -0.1, 2, -2];

    /// <summary>The point nearest the origin, the centre, and the lowest and highest corners.</summary>
    public static IEnumerable<int[]> Main(Grid grid) =>
        [
            At(grid, _ => 0),
            At(grid, axis => (axis.Lower / 2) + (axis.Upper / 2)),
            Corner(grid, _ => false),
            Corner(grid, _ => true),
        ];

    /// <summary>Those, other corners, and the points whose coordinates are all one round number.</summary>
    public static IEnumerable<int[]> All(Grid grid)
    {
        int period = Math.Min(grid.Dimensions, CornerBits);
        IEnumerable<int[]> corners = Enumerable
            .Range(0, 1 << period)
            .Select(pattern => Corner(grid, axis => ((pattern >> (axis % period)) & 1) == 1));
        return [.. Main(grid), .. corners, .. RoundNumbers.Select(number => At(grid, _ => number))];
    }

    private static int[] Corner(Grid grid, Func<int, bool> isHigh) =>
        [.. grid.Sites.Select(site => isHigh(site.Axis) ? grid.Axes[site.Axis].Base - 1 : 0)];

    private static int[] At(Grid grid, Func<Axis, double> coordinate) =>
        grid.DigitsOf([.. grid.Axes.Select(axis => Math.Clamp(coordinate(axis), axis.Lower, axis.Upper))]);
}
