using Qtt.Inspection;
using Qtt.Rounding;

namespace Qtt.Loaders;

/// <summary>
/// The RMS error that a part of a build may have: the larger of Absolute and Relative × its own RMS value.
/// </summary>
internal readonly record struct Budget(double Absolute, double Relative = 0)
{
    /// <summary>
    /// The last rounding's share. It is most, because it alone decides the ranks; errors add in squares.
    /// </summary>
    public const double ShareOfLast = 0.85;

    /// <summary>The share of all the work before the last rounding.</summary>
    public const double ShareOfWork = 0.3;

    /// <summary>The error allowed in absolute terms, for work done before the RMS value is known.</summary>
    public double For(GridFunction function) => Relative == 0 ? Absolute : Math.Max(Absolute, Relative * function.Rms);
}

/// <summary>
/// A finished part, and a bound on the RMS value that its truncations discarded, where the method gives one.
/// </summary>
internal readonly record struct Built(DeviceTrain Train, double? Bound)
{
    public static Built Of(Rounded rounded) => new(rounded.Train, rounded.Discarded.ToDouble());
}
