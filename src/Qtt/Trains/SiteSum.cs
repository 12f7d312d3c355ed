namespace Qtt.Trains;

/// <summary>offset + Σ weights[i]·xᵢ on a grid, as its mean plus one term of mean zero for each site.</summary>
internal sealed class SiteSum
{
    private readonly double[] steps;

    public SiteSum(Grid grid, IReadOnlyList<double> weights, double offset)
    {
        Grid = grid;
        Weights = weights;
        Offset = offset;
        Mean = offset + grid.Axes.Select((axis, index) => weights[index] * Centre(axis)).Sum();
        steps = [.. grid.Sites.Select(site => Step(weights[site.Axis], grid.Axes[site.Axis], site.Digit))];
        Reach = new double[steps.Length + 1];
        for (int site = steps.Length - 1; site >= 0; site--)
        {
            Reach[site] = Reach[site + 1] + Math.Abs(this[site, 0]);
        }

        if (!double.IsFinite(Math.Abs(Mean) + Reach[0]))
        {
            throw new QttInputException($"a sum of the variables is not finite on the grid {grid}");
        }
    }

    public Grid Grid { get; }

    public IReadOnlyList<double> Weights { get; }

    public double Offset { get; }

    public double Mean { get; }

    /// <summary>How far from zero the terms of each site and all after it can sum.</summary>
    public double[] Reach { get; }

    public double this[int site, int digit] => steps[site] * (digit - ((Grid.ModeSizes[site] - 1) / 2.0));

    private static double Centre(Axis axis) => (axis.Lower / 2) + (axis.Last / 2);

    private static double Step(double weight, Axis axis, int digit) =>
        weight * axis.Width * Math.Pow(axis.Base, -(digit + 1));
}
