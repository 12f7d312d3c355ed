using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>
/// A cosine series cannot see on which side of a jump a lump of mass lies, if that is within its shortest wave. Its
/// terms then look settled. So it is compared with its function at random sums, of variables drawn one by one.
/// </summary>
internal static class Lumps
{
    // These find a lump with a thousandth of the mass.
    private const int Batches = 32;
    private const int BatchSize = 1024;

    // The series ripples beside any jump, so only a mean of so many standard errors is no chance.
    private const double Significant = 6;

    /// <summary>The mean by which so many terms miss the function; zero if chance explains it.</summary>
    /// <param name="profile">The function.</param>
    /// <param name="series">Its series.</param>
    /// <param name="count">The number of terms.</param>
    /// <param name="draw">Gives so many values of the sum.</param>
    public static double Missed(Node profile, CosineSeries series, int count, Func<int, double[]> draw)
    {
        Tape tape = new(profile, capacity: 1);
        double[] weights = [.. Enumerable.Repeat(1.0 / BatchSize, BatchSize)];
        double OfBatch(double[] sums)
        {
            Waves waves = new(weights, Array.ConvertAll(sums, sum => series.Frequency * (sum - series.Range.Low)));
            double bySeries = series.Coefficients.Take(count).Sum(coefficient => coefficient * waves.NextSum().Real);
            return bySeries - (sums.Select(sum => tape.Evaluate([sum])).Where(double.IsFinite).Sum() / BatchSize);
        }

        double[] misses = [.. draw(Batches * BatchSize).Chunk(BatchSize).Select(OfBatch)];
        double mean = misses.Average();
        double standardError = Statistics.Rms([.. misses.Select(miss => miss - mean)]) / Math.Sqrt(Batches - 1);
        return Math.Abs(mean) > Significant * standardError ? Math.Abs(mean) : 0;
    }
}
