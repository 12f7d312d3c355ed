using System.Numerics.Tensors;

namespace Qtt.Polynomials;

/// <summary>
/// Decides where a Chebyshev series may end. It looks at whole tails, never at one small coefficient, so gaps do not
/// fool it; and it accepts a plateau of round-off (after Aurentz and Trefethen, "Chopping a Chebyshev series").
/// </summary>
internal static class Chop
{
    // Coefficients that level off above this share of the function's size are slow decay, not round-off.
    private const double HighestPlateau = 1e-12;

    // Over the second half of a series, noise varies by less than this, and geometric decay by more.
    private const double Flatness = 4;

    /// <summary>
    /// The degree at which the dropped tail's RMS value is within the tolerance or is noise; null if more samples are
    /// needed.
    /// </summary>
    /// <param name="coefficients">At least nine, of either sign.</param>
    /// <param name="tolerance">An absolute error.</param>
    /// <param name="size">The function's largest absolute value.</param>
    /// <param name="knownNoise">The RMS value of the round-off in its values, where that is known.</param>
    public static int? Degree(ReadOnlySpan<double> coefficients, double tolerance, double size, double knownNoise = 0)
    {
        if (size == 0)
        {
            return 0;
        }

        int count = coefficients.Length;
        double noise = Noise(coefficients, size, knownNoise);
        double allowed = tolerance / size;
        double squares = 0;
        double envelope = 0;
        int degree = count - 1;
        for (; degree > 0; degree--)
        {
            double term = Math.Abs(coefficients[degree]) / size;
            squares += term * term;
            envelope = Math.Max(envelope, term);
            if (squares > allowed * allowed && envelope > 2 * noise)
            {
                break;
            }
        }

        return degree < count * 3 / 4 ? degree : null;
    }

    /// <summary>The level of round-off in the coefficients, relative to the function's size.</summary>
    private static double Noise(ReadOnlySpan<double> coefficients, double size, double knownNoise)
    {
        double lastHalf = Largest(coefficients[(coefficients.Length / 2)..]) / size;
        double lastQuarter = Largest(coefficients[(coefficients.Length * 3 / 4)..]) / size;

        // White noise spreads evenly over the coefficients, and the largest of them is a few times the usual.
        double highest = Math.Max(HighestPlateau, 8 * knownNoise / size / Math.Sqrt(coefficients.Length));
        bool isPlateau = lastHalf < highest && lastHalf <= Flatness * lastQuarter;
        return Math.Max(isPlateau ? lastHalf : 0, Precision.Epsilon);
    }

    private static double Largest(ReadOnlySpan<double> values) => Math.Abs(TensorPrimitives.MaxMagnitude(values));
}
