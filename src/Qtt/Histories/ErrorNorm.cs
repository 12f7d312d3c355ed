namespace Qtt;

/// <summary>What a tolerance holds.</summary>
public enum ErrorNorm
{
    /// <summary>
    /// The relative RMS error; and, wherever the method can give that, the error at every point to 100 times the
    /// tolerance of the largest value.
    /// </summary>
    Auto,

    /// <summary>The relative RMS error alone, at the least rank. Rare points may be far worse.</summary>
    Rms,

    /// <summary>The relative RMS error, and the error at every point relative to the largest value.</summary>
    Max,
}

internal static class ErrorNorms
{
    // Points have a floor of their own, below which holding them would only cost rank.
    private const double LeastAimedAt = 1e-13;

    /// <summary>How many times a tolerance a single point may be off; 0 if there is no limit.</summary>
    public static double PointFactor(this ErrorNorm norm, double tolerance) =>
        norm switch
        {
            ErrorNorm.Auto => Precision.AcceptableAtPoints(tolerance) / Math.Max(tolerance, LeastAimedAt),
            ErrorNorm.Max => 1,
            _ => 0,
        };
}
