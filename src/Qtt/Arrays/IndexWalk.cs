using System.Numerics;

namespace Qtt.Arrays;

/// <summary>Goes through all combinations of one index from each range, the last variable's changing fastest.</summary>
internal sealed class IndexWalk
{
    private readonly Grid grid;
    private readonly int[] counts;
    private readonly int[] places;

    // By axis, the most significant first. A negative step is added as its complement.
    private readonly int[][] starts;
    private readonly int[][] steps;
    private readonly int[][] digits;

    /// <summary>The ranges must lie on the grid.</summary>
    public IndexWalk(Grid grid, IReadOnlyList<IndexRange> ranges)
    {
        static int[] DigitsOf(Axis axis, BigInteger index) =>
            axis.DigitsOf(((index % axis.Count) + axis.Count) % axis.Count);

        this.grid = grid;
        counts = [.. ranges.Select(range => (int)range.Count)];
        places = new int[ranges.Count];
        starts = [.. grid.Axes.Zip(ranges, (axis, range) => DigitsOf(axis, range.Start))];
        steps = [.. grid.Axes.Zip(ranges, (axis, range) => DigitsOf(axis, range.Step))];
        digits = Array.ConvertAll(starts, start => start.ToArray());
    }

    /// <summary>The digits of the next points, by site and then by point.</summary>
    public int[][] Next(int count)
    {
        int[][] bySite = [.. grid.Layout.Select(_ => new int[count])];
        (int[] Column, int[] Digits, int Digit, int Base)[] sources =
        [
            .. grid.Layout.SelectMany(
                (site, index) =>
                    site.Select(place => (bySite[index], digits[place.Axis], place.Digit, grid.Axes[place.Axis].Base))
            ),
        ];
        for (int point = 0; point < count; point++)
        {
            foreach ((int[] column, int[] own, int digit, int radix) in sources)
            {
                column[point] = (column[point] * radix) + own[digit];
            }

            Advance();
        }

        return bySite;
    }

    private static void Add(int[] digits, int[] step, int radix)
    {
        int carry = 0;
        for (int digit = digits.Length - 1; digit >= 0; digit--)
        {
            int sum = digits[digit] + step[digit] + carry;
            carry = sum >= radix ? 1 : 0;
            digits[digit] = sum - (carry * radix);
        }
    }

    private void Advance()
    {
        for (int axis = counts.Length - 1; axis >= 0; axis--)
        {
            places[axis]++;
            if (places[axis] < counts[axis])
            {
                Add(digits[axis], steps[axis], grid.Axes[axis].Base);
                return;
            }

            places[axis] = 0;
            starts[axis].CopyTo(digits[axis], 0);
        }
    }
}
