namespace Qtt;

/// <summary>The limits of double arithmetic.</summary>
internal static class Precision
{
    /// <summary>The unit round-off, 2⁻⁵³.</summary>
    public const double Epsilon = 1.1102230246251565e-16;

    /// <summary>
    /// The QR ahead of an SVD may drop this share of the threshold: a quarter of a percent of its square.
    /// </summary>
    public const double ShareOfQr = 0.05;

    /// <summary>What a pivoted QR leaves behind, relative to its matrix, once only round-off remains.</summary>
    public const double LeftByQr = 4 * Epsilon;

    /// <summary>How many times the tolerance a single point may be off, relative to the largest value.</summary>
    public const double PointFactor = 100;

    /// <summary>
    /// The size, relative to a train's norm, below which a bond's singular values are round-off: keeping them only
    /// swells the ranks. Each core of a sweep adds its own independent share.
    /// </summary>
    public static double NoiseFloor(int sites) => Epsilon * (4 + Math.Sqrt(sites));

    /// <summary>A rounded sum, and exactly what the rounding took from it (Knuth's two-sum).</summary>
    public static (double Sum, double Error) TwoSum(double a, double b)
    {
        double sum = a + b;
        double ofB = sum - a;
        return (sum, a - (sum - ofB) + (b - ofB));
    }

    public static bool AgreeToRoundOff(double a, double b) => Math.Abs(a - b) <= 4 * Epsilon * Math.Abs(a);

    /// <summary>The largest relative RMS error that counts as meeting a tolerance.</summary>
    public static double Acceptable(double tolerance) => Math.Max(tolerance, 1e-11);

    /// <summary>The largest error at a point, relative to the largest value, that counts as pointwise right.</summary>
    public static double AcceptableAtPoints(double tolerance) => PointFactor * Math.Max(tolerance, 1e-12);
}
