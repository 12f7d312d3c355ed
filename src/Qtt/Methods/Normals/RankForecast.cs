namespace Qtt.Methods;

/// <summary>The least ranks of a normal density on an unfused grid, known before anything is built.</summary>
internal abstract class RankForecast
{
    // A sum that is uniform over a width w weighs, in the Euclidean norm, like a factor exp(−(6/w²)·y²/2).
    private const double PrecisionOfUnitWidth = 6;

    // In conditional standard deviations. Wider cells hold separate peaks, which add no rank to a smooth model's.
    private const double WidestCell = 1;

    // In standard deviations: a narrower box cuts the density short, and lowers its ranks.
    private const double NarrowBox = 7;

    // The natural logarithm of the number of points left of each bond.
    private readonly double[] logPoints;

    protected RankForecast(Grid grid, double tolerance)
    {
        Grid = grid;
        Error = Math.Max(Precision.NoiseFloor(1), tolerance / Math.Sqrt(Math.Max(1, grid.Dimensions - 1)));
        logPoints = new double[grid.SiteCount + 1];
        for (int site = 0; site < grid.SiteCount; site++)
        {
            logPoints[site + 1] = logPoints[site] + Math.Log(grid.ModeSizes[site]);
        }
    }

    public Grid Grid { get; }

    /// <summary>The largest rank.</summary>
    public double Peak => Widest().Select(At).DefaultIfEmpty(1).Max();

    /// <summary>The relative error at each bond.</summary>
    protected double Error { get; }

    public static RankForecast Of(NormalModel model, Grid grid, double tolerance)
    {
        bool IsNarrow(int axis) => model.AxisOf(grid, axis).Width < NarrowBox * model.Deviation(axis);

        return grid.IsSerial && !Enumerable.Range(0, model.Size).Any(IsNarrow)
            ? new ChainForecast(model, grid, tolerance)
            : new CutForecast(model, grid, tolerance);
    }

    /// <summary>The rank of the bond that has so many sites on its left.</summary>
    public double At(int bond) => Capped(bond, Unbounded(bond));

    /// <summary>What a variable's digits on the two sides of a bond add to its precision there.</summary>
    protected static (double Left, double Right) Confinement(
        ScaledAxis axis,
        ReadOnlySpan<int> sites,
        int bond,
        double deviation
    )
    {
        List<double> left = [];
        List<double> right = [];
        for (int digit = 0; digit < sites.Length; digit++)
        {
            (sites[digit] < bond ? left : right).Add(axis.Places[digit]);
        }

        double Of(List<double> own, List<double> other)
        {
            bool isCell = other.Count > 0 && axis.Spread(own) < axis.Spread(other);
            double width = Math.Min(axis.Spread(own), isCell ? WidestCell * deviation : double.PositiveInfinity);
            return PrecisionOfUnitWidth / Math.Max(1e-60, width * width);
        }

        return (Of(left, right), Of(right, left));
    }

    protected double Capped(int bond, double rank) =>
        Math.Min(rank, Math.Round(Math.Exp(Math.Min(logPoints[bond], logPoints[^1] - logPoints[bond]))));

    /// <summary>The rank if both sides had any number of points.</summary>
    protected abstract double Unbounded(int bond);

    /// <summary>The bonds among which the largest rank is.</summary>
    protected abstract IEnumerable<int> Widest();
}
