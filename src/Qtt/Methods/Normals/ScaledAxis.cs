namespace Qtt.Methods;

/// <summary>An axis in a model's own variable: a point is Start plus each digit times its place.</summary>
internal sealed class ScaledAxis(Axis axis, double mean, double scale)
{
    public int Base => axis.Base;

    public double Start { get; } = (axis.Lower - mean) / scale;

    public double Width { get; } = axis.Width / scale;

    /// <summary>The most significant first.</summary>
    public double[] Places { get; } =
    [.. Enumerable.Range(1, axis.Digits).Select(digit => axis.Width / scale * Math.Pow(axis.Base, -digit))];

    public double Spacing => Places[^1];

    /// <summary>The largest sum that some places can make.</summary>
    public double Reach(IEnumerable<double> places) => (Base - 1) * places.Sum();

    /// <summary>The width of a uniform variable that varies as much as the sum of some places' digits.</summary>
    public double Spread(IEnumerable<double> places) =>
        Math.Sqrt((Base * (double)Base) - 1) * Statistics.Length([.. places]);

    /// <summary>Every sum that some places can make, the first place's digit varying slowest.</summary>
    public double[] Sums(IEnumerable<double> places)
    {
        double[] sums = [0];
        foreach (double place in places)
        {
            sums = [.. sums.SelectMany(_ => Enumerable.Range(0, Base), (sum, digit) => sum + (digit * place))];
        }

        return sums;
    }

    /// <summary>
    /// The cells that so many leading digits make, as those digits, which come within a radius of zero.
    /// </summary>
    public List<(int[] Digits, double Start)> CellsNear(int digits, double radius)
    {
        List<(int[] Digits, double Start)> cells = [([], Start)];
        foreach (double place in Places.Take(digits))
        {
            IEnumerable<(int[] Digits, double Start)> Parts((int[] Digits, double Start) cell) =>
                Enumerable
                    .Range(0, Base)
                    .Select(digit => ((int[])[.. cell.Digits, digit], cell.Start + (digit * place)));

            cells =
            [
                .. cells
                    .SelectMany(Parts)
                    .Where(cell => cell.Start <= radius + Spacing && cell.Start + place >= -radius),
            ];
        }

        return cells;
    }

    /// <summary>How far from Start the last point is that does not pass an offset, and its digits.</summary>
    public double Below(double offset, Span<int> digits)
    {
        double sum = 0;
        for (int index = 0; index < Places.Length; index++)
        {
            digits[index] = offset > sum ? (int)Math.Min(Base - 1, (offset - sum) / Places[index]) : 0;
            sum += digits[index] * Places[index];
        }

        return sum;
    }
}
