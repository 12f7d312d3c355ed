namespace Qtt.Gpu;

/// <summary>
/// Where one group stops being enough. Tests lower these, to reach the many-group kernels with small matrices.
/// </summary>
internal sealed record Tuning
{
    /// <summary>
    /// A factorization whose shorter side is longer than this, or that has this many entries, is spread.
    /// </summary>
    public int LargestSide { get; init; } = 256;

    public long LargestEntries { get; init; } = 1 << 19;

    /// <summary>
    /// A product of more flops is spread. It is above those of a Clenshaw step at rank 32, whose chains stay whole.
    /// </summary>
    public double LargestProduct { get; init; } = 4e7;

    /// <summary>An interpolation of more flops is spread.</summary>
    public double LargestInterpolation { get; init; } = 1e6;

    /// <summary>Products with every side this long go through shared memory.</summary>
    public int SmallestTiled { get; init; } = 24;

    public int Panel { get; init; } = 32;

    /// <summary>The columns that one group updates, and the side of its part of a product.</summary>
    public int Block { get; init; } = 128;

    /// <summary>The rows in a block of the Jacobi iteration; a group takes two blocks.</summary>
    public int JacobiBlock { get; init; } = 64;

    /// <summary>
    /// A chain is cut into launches of at most so many flops. Where a display watchdog allows two seconds, this is a
    /// quarter of one at 1 GFLOP/s.
    /// </summary>
    public double LongestChain { get; init; } = double.PositiveInfinity;

    public static Tuning UnderWatchdog => new() { LongestChain = 5e8 };
}
