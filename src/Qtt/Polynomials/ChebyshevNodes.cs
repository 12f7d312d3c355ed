using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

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

        double[] coefficients = int.IsPow2(degree) ? CosineTransform.Of(values, 1.0 / degree) : OfAnyLength(values);
        coefficients[0] /= 2;
        coefficients[degree] /= 2;
        return coefficients;
    }

    /// <summary>The coefficients of the interpolant through values at Gauss nodes.</summary>
    public static double[] FromGauss(ReadOnlySpan<double> values)
    {
        int count = values.Length;
        Complex[] period = new Complex[2 * count];
        for (int index = 0; index < period.Length; index++)
        {
            period[index] = values[Math.Min(index, period.Length - 1 - index)] / count;
        }

        Fourier.Forward(period, FourierOptions.NoScaling);
        Complex HalfStep(int k) => Complex.FromPolarCoordinates(k == 0 ? 0.5 : 1, -Math.PI * k / period.Length);
        return [.. period.Take(count).Select((term, k) => (term * HalfStep(k)).Real)];
    }

    private static double[] OfAnyLength(ReadOnlySpan<double> values)
    {
        int degree = values.Length - 1;
        Complex[] period = new Complex[2 * degree];
        for (int index = 0; index < period.Length; index++)
        {
            period[index] = values[Math.Min(index, period.Length - index)] / degree;
        }

        Fourier.Forward(period, FourierOptions.NoScaling);
        return [.. period.Take(degree + 1).Select(term => term.Real)];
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
