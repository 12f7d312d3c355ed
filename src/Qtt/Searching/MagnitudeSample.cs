using Qtt.Trains;

namespace Qtt.Searching;

/// <summary>
/// Means that no contraction gives, such as that of |f|. Half of the points are uniform and half are drawn by f², so
/// that neither a wide background nor a narrow peak is missed.
/// </summary>
internal sealed class MagnitudeSample
{
    // Enough for the first digit of a mean, which is all that an error estimate needs.
    private const int Count = 256;

    private readonly Grid grid;
    private readonly double[] magnitudes;

    public MagnitudeSample(TensorTrain train, CancellationToken cancellation)
    {
        grid = train.RequireGrid();
        Rms = train.WideRms();
        Random random = new(0);
        int[] digits = new int[Count * grid.SiteCount];
        MassSampler.OfSquares(train, cancellation).Draw(random, digits.AsSpan(0, digits.Length / 2));
        grid.DrawDigits(random, digits.AsSpan(digits.Length / 2));
        Digits = [.. digits.Chunk(grid.SiteCount)];
        magnitudes = [.. Over(train, Rms).Entries(digits).Select(Math.Abs)];

        // In many dimensions the sample falls short, but the plain mean is exact for a function of one sign.
        WideNumber sampled = Rms.Times(magnitudes.Average(magnitude => Share(magnitude, magnitude)));
        WideNumber signed = train.Sum().Over(train.EntryCount).Abs();
        MeanMagnitude = signed.Log > sampled.Log ? signed : sampled;
    }

    public WideNumber Rms { get; }

    /// <summary>The mean of |f| over the grid.</summary>
    public WideNumber MeanMagnitude { get; }

    /// <summary>The points, first those drawn by f².</summary>
    public int[][] Digits { get; }

    /// <summary>The train scaled to an RMS value of 1, unless it is zero.</summary>
    public static TensorTrain Normalized(TensorTrain train) => Over(train, train.WideRms());

    /// <summary>Points with weights whose sums are means of min(|f|, level), both in units of the RMS value.</summary>
    public IEnumerable<(double[] Point, double Weight)> Clipped(double level) =>
        Digits.Zip(magnitudes, (digits, size) => (grid.PointOf(digits), Share(Math.Min(size, level), size) / Count));

    private static double Share(double value, double magnitude) =>
        double.IsFinite(magnitude) ? value / (1 + (magnitude * magnitude)) * 2 : 0;

    private static TensorTrain Over(TensorTrain train, WideNumber rms) =>
        rms.Sign == 0 ? train : new(ExactAlgebra.Combine([(new WideNumber(1).Over(rms), train.Balanced)]), train.Grid);
}
