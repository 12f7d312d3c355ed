namespace Qtt;

/// <summary>How a function's coefficients are found.</summary>
public enum CoefficientRule
{
    /// <summary>By interpolation at Chebyshev-Lobatto nodes, which include the ends.</summary>
    Lobatto,

    /// <summary>By interpolation at Chebyshev-Gauss nodes, which exclude the ends.</summary>
    Gauss,

    /// <summary>By orthogonal projection under the basis's own weight.</summary>
    Projection,
}
