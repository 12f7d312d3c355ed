using Qtt.Grids;

namespace Qtt.Searching;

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
        int[][] regular = [.. Regular(grid)];
        int[] digits = new int[(regular.Length + count) * grid.SiteCount];
        Write(grid, regular, digits, first: 0, random);
        return digits;
    }

    /// <summary>Some regular ones and so many random ones, in batches.</summary>
    public static IEnumerable<PointBatch> InBatches(Grid grid, int[][] regular, int count, Random random)
    {
        int total = regular.Length + count;
        int most = PointBatch.CountFor(grid.SiteCount);
        for (int first = 0; first < total; first += most)
        {
            using Borrowed<int> digits = new(Math.Min(most, total - first) * grid.SiteCount);
            Write(grid, regular, digits.Span, first, random);
            yield return PointBatch.Of(digits.Span, grid.SiteCount);
        }
    }

    private static void Write(Grid grid, int[][] regular, Span<int> digits, int first, Random random)
    {
        int sites = grid.SiteCount;
        double[] tens = [.. grid.Axes.Select(axis => Math.Floor(Math.Log10(axis.Width / 2)))];
        double[][] units = [Array.ConvertAll(tens, double.Exp10), Array.ConvertAll(tens, ten => double.Exp10(ten - 1))];
        for (int point = first; point < first + (digits.Length / sites); point++)
        {
            Span<int> own = digits.Slice((point - first) * sites, sites);
            if (point < regular.Length)
            {
                regular[point].CopyTo(own);
            }
            else if (point % 3 == 0)
            {
                WriteDecimals(grid, own, units[random.Next(units.Length)], random);
            }
            else
            {
                WriteFewDigits(grid, own, random);
            }
        }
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
            foreach (int site in sites)
            {
                digits[site] = rest;
            }

            for (int digit = 0; digit < Math.Min(leading, sites.Length); digit++)
            {
                bool follows = isDiagonal && axis > 0 && digit < first.Length;
                digits[sites[digit]] = follows ? digits[first[digit]] % mode : random.Next(mode);
            }
        }
    }

    /// <summary>Numbers of one or two decimal digits: one for all axes, one for a few, or one for each.</summary>
    private static void WriteDecimals(Grid grid, Span<int> digits, double[] units, Random random)
    {
        double shared = random.NextDouble();
        int style = random.Next(3);
        for (int index = 0; index < units.Length; index++)
        {
            Axis axis = grid.Axes[index];
            double unit = units[index];
            double drawn = axis.Lower + (axis.Width * (style == 0 ? shared : random.NextDouble()));
            bool staysAtZero = style == 1 && random.Next(grid.Dimensions) > 1;
            double coordinate = staysAtZero || unit == 0 ? 0 : Math.Round(drawn / unit) * unit;
            axis.WriteDigits(Math.Clamp(coordinate, axis.Lower, axis.Upper), digits, grid.SitesOf(index));
        }
    }
}
