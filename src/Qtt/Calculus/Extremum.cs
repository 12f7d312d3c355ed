using System.Collections.Immutable;

namespace Qtt;

/// <summary>
/// The most extreme value that a search found. It is known to be the true one only if <see cref="IsProved"/>.
/// </summary>
public sealed class Extremum
{
    // The share of the train's largest magnitude within which a bound agrees with a value.
    private const double Agreement = 1e-9;

    internal Extremum(TensorTrain train, int[] digits, double bound, double size)
    {
        Value = train.Entry(digits);
        At = [.. train.RequireGrid().PointOf(digits)];
        Bound = bound;
        IsProved = Math.Abs(bound - Value) <= Agreement * size;
    }

    /// <summary>The train's value at <see cref="At"/>.</summary>
    public double Value { get; }

    /// <summary>The grid point.</summary>
    public ImmutableArray<double> At { get; }

    /// <summary>
    /// A value that the cores prove no point to pass. In many dimensions it may be far from the value.
    /// </summary>
    public double Bound { get; }

    /// <summary>Whether <see cref="Bound"/> agrees with the value. If not, the value is only the best found.</summary>
    public bool IsProved { get; }
}
