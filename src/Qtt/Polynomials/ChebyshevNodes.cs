namespace Qtt.Polynomials;

/// <summary>
/// Chebyshev nodes, from the upper end down, and the cosine transforms from values there to coefficients.
/// </summary>
internal static class ChebyshevNodes
{
    /// <summary>
    /// A polynomial's largest size is at most 1/cos(π/6) times that on <see cref="Covering"/> (Ehlich and Zeller).
    /// </summary>
    public const double CoveringFactor = 1.155;

    /// <summary>The degree + 1 extrema of T(degree), as sines so that they are exactly symmetric.</summary>
    public static double[] Lobatto(int degree) => Sines(degree + 1, degree);

    /// <summary>The degree + 1 roots of T(degree + 1).</summary>
    public static double[] Gauss(int degree) => Sines(degree + 1, degree + 1);

    public static double[] Covering(Interval range, int degree) => On(range, Lobatto(3 * Math.Max(1, degree)));

    public static double[] On(Interval range, double[] nodes)
    {
        double middle = range.Middle;
        double radius = range.Radius;
        return Array.ConvertAll(nodes, node => Math.Clamp(middle + (radius * node), range.Low, range.High));
    }

    /// <summary>The coefficients of the interpolant through values at Lobatto nodes.</summary>
    public static double[] FromLobatto(ReadOnlySpan<double> values)
    {
        int degree = values.Length - 1;
        if (degree == 0)
        {
            return [values[0]];
        }

        double[] coefficients = CosineTransform.Of(values, 1.0 / degree);
        coefficients[0] /= 2;
        coefficients[degree] /= 2;
        return coefficients;
    }

    /// <summary>The coefficients of the interpolant through values at Gauss nodes.</summary>
    public static double[] FromGauss(ReadOnlySpan<double> values)
    {
        // These nodes are every other Lobatto node of twice their number.
        int count = values.Length;
        double[] spread = new double[(2 * count) + 1];
        for (int index = 0; index < count; index++)
        {
            spread[(2 * index) + 1] = values[index];
        }

        double[] coefficients = CosineTransform.Of(spread, 1.0 / count)[..count];
        coefficients[0] /= 2;
        return coefficients;
    }

    private static double[] Sines(int count, int halfTurn)
    {
        double[] nodes = new double[count];
        for (int index = 0; index < count / 2; index++)
        {
            nodes[index] = Math.Sin(Math.PI * (count - 1 - (2 * index)) / (2.0 * halfTurn));
            nodes[count - 1 - index] = -nodes[index];
        }

        return nodes;
    }
}
