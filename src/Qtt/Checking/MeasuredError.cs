namespace Qtt;

/// <summary>
/// The error as measured against the function. Unless <see cref="Exhaustive"/>, it is sampled: an estimate, and not a
/// bound.
/// </summary>
public sealed record MeasuredError
{
    /// <summary>The largest absolute error at any point checked.</summary>
    public double Max { get; init; }

    /// <summary>The RMS error over the grid.</summary>
    public double Rms { get; init; }

    /// <summary>That, over the function's RMS value.</summary>
    public double RelativeRms { get; init; }

    /// <summary>The number of points checked.</summary>
    public int Samples { get; init; }

    /// <summary>Whether they were all the points of the grid.</summary>
    public bool Exhaustive { get; init; }
}
