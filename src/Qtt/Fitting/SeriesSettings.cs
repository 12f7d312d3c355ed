namespace Qtt.Fitting;

/// <summary>
/// Which series to fit: its polynomials, how its coefficients are found, and a fixed degree or a cap.
/// </summary>
internal sealed record SeriesSettings(Basis Basis, CoefficientRule Coefficients, int? Degree, int? MaxDegree)
{
    /// <summary>Whether it asks for a basis or a rule that only a recursion can honour.</summary>
    public bool NeedsRecursion => Basis != Basis.Chebyshev || Coefficients != CoefficientRule.Lobatto;
}
