namespace Qtt.Inspection;

/// <summary>
/// The points that people try first: round numbers, centres and corners. Their digits are alike, which random points'
/// never are, so they are also where an RMS tolerance protects least. All come as digits.
/// </summary>
internal static class RoundPoints
{
    // Past this many variables, only the corners that alternate in regular patterns are sure to be taken.
    private const int CornerBits = 6;

    private static readonly int[] LeadingDigits = [0, 1, 2, 3, 5, 8];
    private static readonly double[] RoundNumbers = [1, -1, 0.5, -0.5, 0.25, -0.25, 0.1, -0.1, 2, -2];

    /// <summary>The point nearest the origin, the centre, and the lowest and highest corners.</summary>
    public static IEnumerable<int[]> Foremost(Grid grid) =>
        [
            At(grid, _ => 0),
            At(grid, axis => (axis.Lower / 2) + (axis.Upper / 2)),
            Corner(grid, _ => false),
            Corner(grid, _ => true),
        ];

    /// <summary>Those, other corners, and the points whose coordinates are all one round number.</summary>
    public static IEnumerable<int[]> Regular(Grid grid)
    {
        int period = Math.Min(grid.Dimensions, CornerBits);
        IEnumerable<int[]> corners = Enumerable
            .Range(0, 1 << period)
            .Select(pattern => Corner(grid, axis => ((pattern >> (axis % period)) & 1) == 1));
        return [.. Foremost(grid), .. corners, .. RoundNumbers.Select(number => At(grid, _ => number))];
    }

    /// <summary>The regular ones and so many random ones, one after another.</summary>
    public static int[] Draw(Grid grid, int count, Random random)
    {
        int[] digits = new int[count * grid.SiteCount];
        for (int point = 0; point < count; point++)
        {
            Span<int> own = digits.AsSpan(point * grid.SiteCount, grid.SiteCount);
            if (point % 3 == 0)
            {
                WriteDecimals(grid, own, random);
            }
            else
            {
                WriteFewDigits(grid, own, random);
            }
        }

        return [.. Regular(grid).SelectMany(point => point), .. digits];
    }

    private static int[] Corner(Grid grid, Func<int, bool> isHigh) =>
        [.. grid.Sites.Select(site => isHigh(site.Axis) ? grid.Axes[site.Axis].Base - 1 : 0)];

    private static int[] At(Grid grid, Func<Axis, double> coordinate) =>
        grid.DigitsOf([.. grid.Axes.Select(axis => Math.Clamp(coordinate(axis), axis.Lower, axis.Upper))]);

    /// <summary>Some leading digits, then all lowest or all highest: a round point, or the one below.</summary>
    private static void WriteFewDigits(Grid grid, Span<int> digits, Random random)
    {
        int leading = LeadingDigits[random.Next(LeadingDigits.Length)];
        bool isDiagonal = random.Next(4) == 0;
        bool mixesEnds = leading == 0 || random.Next(4) == 0;
        bool isBelow = random.Next(2) == 0;
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            int mode = grid.Axes[axis].Base;
            ReadOnlySpan<int> sites = grid.SitesOf(axis);
            ReadOnlySpan<int> first = grid.SitesOf(0);
            isBelow = mixesEnds ? random.Next(2) == 0 : isBelow;
            int rest = isBelow ? mode - 1 : 0;
            for (int digit = 0; digit < sites.Length; digit++)
            {
                digits[sites[digit]] = digit < leading ? random.Next(mode) : rest;
                if (isDiagonal && axis > 0 && digit < Math.Min(leading, first.Length))
                {
                    digits[sites[digit]] = digits[first[digit]] % mode;
                }
            }
        }
    }

    /// <summary>Numbers of one or two decimal digits: one for all axes, one for a few, or one for each.</summary>
    private static void WriteDecimals(Grid grid, Span<int> digits, Random random)
    {
        double shared = random.NextDouble();
        int places = random.Next(2);
        int style = random.Next(3);
        foreach ((int index, Axis axis) in grid.Axes.Index())
        {
            double unit = Math.Pow(10, Math.Floor(Math.Log10(axis.Width / 2)) - places);
            double drawn = axis.Lower + (axis.Width * (style == 0 ? shared : random.NextDouble()));
            bool staysAtZero = style == 1 && random.Next(grid.Dimensions) > 1;
            double coordinate = staysAtZero || unit == 0 ? 0 : Math.Round(drawn / unit) * unit;
            axis.WriteDigits(Math.Clamp(coordinate, axis.Lower, axis.Upper), digits, grid.SitesOf(index));
        }
    }
}
