namespace Qtt;

/// <summary>How a function becomes a train. A named method is used or refused, never swapped.</summary>
public enum BuildMethod
{
    /// <summary>
    /// Chosen from the formula's structure, checked, and replaced by the next route if the check fails.
    /// </summary>
    Auto,

    /// <summary>
    /// Train algebra for the polynomial parts, and Clenshaw's recursion for each largest function of one subexpression.
    /// </summary>
    Clenshaw,

    /// <summary>
    /// As <see cref="Clenshaw"/>, but each polynomial is formed by the three-term recurrence and added.
    /// </summary>
    Direct,

    /// <summary>Multiscale interpolation, for a function of one variable or of one weighted sum of them.</summary>
    Multiscale,

    /// <summary>Two-site cross interpolation, which needs only values.</summary>
    Cross,

    /// <summary>TT-SVD of all the values, for grids of up to 2^26 points.</summary>
    Svd,

    /// <summary>
    /// As <see cref="Clenshaw"/>, but the grid is cut by its leading digits into patches that each need a low degree.
    /// </summary>
    Patched,
}

internal static class BuildMethods
{
    /// <summary>The name in commands and reports.</summary>
    public static string Name(this BuildMethod method) => method.ToString().ToLowerInvariant();
}
