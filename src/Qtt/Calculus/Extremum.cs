using System.Collections.Immutable;

namespace Qtt;

/// <summary>
/// The most extreme value that a search found. It is the true one if <see cref="Bound"/> agrees with it.
/// </summary>
public sealed class Extremum
{
    internal Extremum(TensorTrain train, int[] digits, double bound)
    {
        Value = train.Entry(digits);
        At = [.. train.RequireGrid().PointOf(digits)];
        Bound = bound;
    }

    /// <summary>The train's value at <see cref="At"/>.</summary>
    public double Value { get; }

    /// <summary>The grid point.</summary>
    public ImmutableArray<double> At { get; }

    /// <summary>
    /// A value that the cores prove no point to pass. In many dimensions it may be far from the value.
    /// </summary>
    public double Bound { get; }
}
