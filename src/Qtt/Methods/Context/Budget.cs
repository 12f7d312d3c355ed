using Qtt.DeviceTrains;
using Qtt.Problems;

namespace Qtt.Methods;

/// <summary>
/// The RMS error that a part of a build may have: the larger of Absolute and Relative × its own RMS value.
/// </summary>
internal readonly record struct Budget(double Absolute, double Relative = 0)
{
    /// <summary>
    /// The last rounding's share. It is most, because it alone decides the ranks; errors add in squares.
    /// </summary>
    public const double ShareOfLast = 0.8;

    /// <summary>The share of all the work before the last rounding.</summary>
    public const double ShareOfWork = 0.3;

    /// <summary>About so much of a function's estimated round-off is really in its values.</summary>
    public const double ShareOfNoise = 0.2;

    /// <summary>
    /// The largest value over the RMS value, for the function that Absolute is a share of. Single points may be off by
    /// that much more. Too low a figure costs only rank.
    /// </summary>
    public double Crest { get; init; } = 1;

    /// <summary>
    /// What a last rounding must be allowed for it to drop a function's estimated round-off. Every bond sees all of it,
    /// but on a long train that much room would cost more than the round-off itself.
    /// </summary>
    public static double NoiseToDrop(double noise, SiteWeights sites) =>
        ShareOfNoise * noise * Math.Min(4, Math.Sqrt(sites.Bonds));

    /// <summary>The error allowed in absolute terms, for work done before the RMS value is known.</summary>
    public double For(GridFunction function) => Relative == 0 ? Absolute : Math.Max(Absolute, Relative * function.Rms);

    /// <summary>The error allowed, as a share of a size that is known.</summary>
    public double RelativeTo(WideNumber size) =>
        size.Sign == 0 ? Relative : Math.Max(Relative, Math.Min(0.1, new WideNumber(Absolute).Over(size).ToDouble()));

    public Budget Times(double share) => this with { Absolute = share * Absolute, Relative = share * Relative };

    /// <summary>A share of it in absolute terms, for a part of a function.</summary>
    public Budget Share(GridFunction function, double share)
    {
        double allowed = For(function);
        return new Budget(share * allowed) { Crest = allowed > Absolute ? function.Crest : Crest };
    }
}

/// <summary>
/// A finished part, and a bound on the RMS value that its truncations discarded, where the method gives one.
/// </summary>
internal readonly record struct Built(DeviceTrain Train, double? Bound)
{
    public static Built Of(Rounded rounded) => new(rounded.Train, rounded.Discarded.ToDouble());
}
