namespace Qtt.Inspection;

/// <summary>
/// The points that people try first: round numbers, centres and corners. Their digits are alike, which random points'
/// never are, so they are also where an RMS tolerance protects least. All come as digits, one point after another.
/// </summary>
internal static class RoundPoints
{
    private static readonly int[] LeadingDigits = [0, 1, 2, 3, 5, 8];

    /// <summary>The origin or the point nearest to it, the centre, and the first and last corners.</summary>
    public static int[] Foremost(Grid grid) =>
        [
            .. grid.DigitsOf([.. grid.Axes.Select(axis => axis.Snap(0))]),
            .. grid.DigitsOf([.. grid.Axes.Select(axis => axis.Lower + (axis.Width / 2))]),
            .. new int[grid.SiteCount],
            .. grid.ModeSizes.Select(mode => mode - 1),
        ];

    /// <summary>The foremost, and so many more.</summary>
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

        return [.. Foremost(grid), .. digits];
    }

    /// <summary>Some leading digits, and then all lowest or all highest: a round point, or the one just below.</summary>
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

    /// <summary>Numbers of one or two decimal digits: the same on every axis, on a few axes only, or each its own.</summary>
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
