namespace Qtt;

/// <summary>What lies beyond the ends of an axis.</summary>
public enum Boundary
{
    /// <summary>Zeros, one step before the first point and one after the last.</summary>
    Zero,

    /// <summary>The other end.</summary>
    Periodic,
}
