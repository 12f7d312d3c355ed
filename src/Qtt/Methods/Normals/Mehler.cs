using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>
/// The rank of a Gaussian across a cut. By Mehler's formula its singular values go as the products of tⁿ, with one
/// ratio t for each canonical correlation between the two sides.
/// </summary>
internal static class Mehler
{
    // The products are counted in bins of their logarithm.
    private const double WidestBin = 0.125;
    private const int MostBins = 4000;

    /// <summary>The ratio for a component of a state with this standard deviation.</summary>
    public static double RatioOf(double deviation) => deviation / (1 + double.Hypot(1, deviation));

    /// <summary>The ratios of exp(−vᵀ·form·v/2), between its first variables and the rest.</summary>
    public static double[] Ratios(Workspace workspace, HostMatrix form, int first, double least)
    {
        int rest = form.Rows - first;
        HostMatrix left = Cholesky.Factor(form.RowRange(0, first).ColumnRange(0, first), out Breakdown? inLeft);
        HostMatrix right = Cholesky.Factor(form.RowRange(first, rest).ColumnRange(first, rest), out Breakdown? inRight);
        if (inLeft is not null || inRight is not null)
        {
            return [1];
        }

        HostMatrix across = form.RowRange(0, first).ColumnRange(first, rest);
        HostMatrix whitened = Cholesky.Inverse(left) * across * Cholesky.Inverse(right).Transposed;
        double[] correlations = Spectrum.Of(workspace, whitened, least).Values;
        return Array.ConvertAll(correlations, rho => rho / (1 + Math.Sqrt(Math.Max(0, 1 - (rho * rho)))));
    }

    /// <summary>The least rank that leaves a relative error in the Euclidean norm.</summary>
    public static double Rank(double[] ratios, double error)
    {
        double[] rates = [.. ratios.Where(ratio => ratio > error / 10).Select(ratio => -Math.Log(ratio))];
        if (rates.Length == 0)
        {
            return 1;
        }

        // The slowest decay gets a whole number of bins. Where that alone takes thousands, the others hardly matter.
        double depth = -Math.Log(error);
        double bin = rates.Min() / Math.Ceiling(rates.Min() / WidestBin);
        double bins = ((2 * depth) + 10) / bin;
        if (!(bins is > 0 and < MostBins))
        {
            return rates.Min() > 0
                ? Math.Max(depth / rates.Min(), Rank([.. ratios.Order().SkipLast(1)], error))
                : double.PositiveInfinity;
        }

        double[] counts = new double[(int)bins];
        double[] squares = new double[counts.Length];
        counts[0] = 1;
        squares[0] = 1;
        foreach (double rate in rates)
        {
            int step = (int)Math.Round(rate / bin);
            double square = Math.Exp(-2 * rate);
            for (int level = 0; level < counts.Length; level++)
            {
                counts[level] += level < step ? 0 : counts[level - step];
                squares[level] = ((1 - square) * squares[level]) + (level < step ? 0 : square * squares[level - step]);
            }
        }

        int kept = counts.Length;
        for (double lost = squares[^1]; kept > 1 && lost <= error * error; lost += squares[kept - 1])
        {
            kept--;
        }

        return squares.Sum() > 0.5 ? counts.Take(kept).Sum() : double.PositiveInfinity;
    }
}
