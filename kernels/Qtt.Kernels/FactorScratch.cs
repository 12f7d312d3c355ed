namespace Qtt.Kernels;

/// <summary>The layout of what the steps of one factorization pass to each other.</summary>
internal readonly struct FactorScratch(long start, int rows, int columns)
{
    /// <summary>The most reflections there can be.</summary>
    public int Steps => Math.Min(rows, columns);

    /// <summary>The number of reflections made; zero once the rotations have failed to converge.</summary>
    public long Count => start;

    /// <summary>
    /// What the matrix was divided by, so that its squares stay in range. The next two are in these units.
    /// </summary>
    public long Unit => start + 1;

    public long Threshold => start + 2;

    /// <summary>The squared norm that the QR left behind.</summary>
    public long Rest => start + 3;

    /// <summary>
    /// One double for each column: squared norms in the QR, flags and squared singular values after it.
    /// </summary>
    public long PerColumn => start + 4;

    /// <summary>One double for each step: τ in the QR, sorted squared singular values after it.</summary>
    public long PerStep => PerColumn + columns;

    public long Length => Reflector(Steps) - start;

    public long Reflector(int step) => PerStep + Steps + ((long)step * rows);
}
