namespace Qtt;

/// <summary>
/// The error as measured against the function. Unless <see cref="Exhaustive"/>, it is sampled and searched for: an
/// estimate, and not a bound.
/// </summary>
public sealed record MeasuredError
{
    /// <summary>The largest absolute error at any point checked.</summary>
    public double Max { get; init; }

    /// <summary>That, over the function's largest absolute value. It is 0 in a report that did not record it.</summary>
    public double RelativeMax { get; init; }

    /// <summary>
    /// The coordinates of that point, or its digits if there is no grid. Empty in a report that did not record them.
    /// </summary>
    public IReadOnlyList<double> WorstAt { get; init; } = [];

    /// <summary>The RMS error over the grid.</summary>
    public double Rms { get; init; }

    /// <summary>That, over the function's RMS value.</summary>
    public double RelativeRms { get; init; }

    /// <summary>For a normal density, the sum of the absolute errors over that of the values; else null.</summary>
    public double? RelativeL1 { get; init; }

    /// <summary>
    /// The RMS value of the formula's own round-off, over the function's. No smaller error can be measured. Of a
    /// delegate, only the last rounding is known.
    /// </summary>
    public double Noise { get; init; }

    /// <summary>The number of points checked.</summary>
    public int Samples { get; init; }

    /// <summary>Whether they were all the points of the grid.</summary>
    public bool Exhaustive { get; init; }

    /// <summary>An absolute error beyond the range of a double is recorded as the end of that range.</summary>
    internal bool IsOutOfRange => RelativeRms > 0 && Rms is < 1e-300 or double.MaxValue;

    private (double, double, double, double, double?, double, int, bool) Figures =>
        (Max, RelativeMax, Rms, RelativeRms, RelativeL1, Noise, Samples, Exhaustive);

    /// <summary>Whether all the figures and the worst point are the same.</summary>
    public bool Equals(MeasuredError? other) =>
        other is not null && Figures.Equals(other.Figures) && WorstAt.SequenceEqual(other.WorstAt);

    /// <inheritdoc/>
    public override int GetHashCode() => Figures.GetHashCode();

    /// <summary>An absolute error that no sample has given, beside the sizes of its train.</summary>
    internal static MeasuredError Of(Norms error, Norms sizes) =>
        new()
        {
            Rms = error.Rms.ToFinite(),
            Max = error.Max.ToFinite(),
            RelativeRms = Share(error.Rms, sizes.Rms),
            RelativeMax = Share(error.Max, sizes.Max),
        };

    internal static double Share(WideNumber part, WideNumber whole) =>
        part.Sign == 0 ? 0 : Math.Min(part.Over(whole).ToFinite(), KnownError.Boundless);

    /// <summary>A complex train's error, from that of the real train whose last variable picks its part.</summary>
    internal MeasuredError OfBothParts() =>
        this with
        {
            WorstAt = [.. WorstAt.SkipLast(1)],
            Rms = Math.Min(double.MaxValue, Math.Sqrt(2) * Rms),
        };
}
