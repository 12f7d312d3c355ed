using System.Numerics;

namespace Qtt;

/// <summary>Evenly spaced indices of one variable's grid points, which count from 0.</summary>
/// <param name="start">The first.</param>
/// <param name="count">How many there are.</param>
/// <param name="step">From one index to the next, by default 1. It may be negative.</param>
public sealed class IndexRange(BigInteger start, BigInteger count, BigInteger? step = null)
{
    internal BigInteger Start => start;

    internal BigInteger Count => count;

    internal BigInteger Step => step ?? 1;

    internal BigInteger Last => Start + ((Count - 1) * Step);
}
