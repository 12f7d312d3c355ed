using System.Numerics;

namespace Qtt;

/// <summary>Evenly spaced indices of one variable's grid points, which count from 0.</summary>
/// <param name="Start">The first.</param>
/// <param name="Count">How many there are.</param>
public sealed record IndexRange(BigInteger Start, BigInteger Count)
{
    /// <summary>From one index to the next. It may be negative.</summary>
    public BigInteger Step { get; init; } = 1;

    internal BigInteger Last => Start + ((Count - 1) * Step);
}
