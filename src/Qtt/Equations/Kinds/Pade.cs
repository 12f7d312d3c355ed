using System.Numerics;
using MathNet.Numerics;

namespace Qtt.Equations;

/// <summary>One factor of a rational function: Kept + Solved/(z − Pole).</summary>
internal readonly record struct PadeFactor(Complex Pole, Complex Kept, Complex Solved);

/// <summary>Padé's approximations of exp(z), as products of factors that each take one shifted solve.</summary>
internal static class Pade
{
    public const int Poles = 8;

    /// <summary>It vanishes at infinity, as the exponential does where a diffusion is fast.</summary>
    public static PadeFactor[] Damping { get; } = Factors(Poles - 1);

    /// <summary>
    /// It has modulus 1 for every frequency, so it is wrong in another way wherever the first one is.
    /// </summary>
    public static PadeFactor[] Neutral { get; } = Factors(Poles);

    /// <summary>Each zero goes with the pole across from it, so that no partial product is large.</summary>
    private static PadeFactor[] Factors(int zeroCount)
    {
        List<Complex> zeros = [.. Roots(zeroCount, Poles)];
        PadeFactor Factor(Complex pole)
        {
            if (zeros.Count == 0)
            {
                return new(pole, 0, -pole);
            }

            Complex zero = zeros.MinBy(own => Math.Abs(own.Imaginary - pole.Imaginary));
            zeros.Remove(zero);

            // (1 − z/zero)/(1 − z/pole)
            return new(pole, pole / zero, pole * ((pole / zero) - 1));
        }

        return
        [
            .. Roots(Poles, zeroCount)
                .Select(root => -root)
                .OrderByDescending(pole => Math.Abs(pole.Imaginary))
                .Select(Factor),
        ];
    }

    /// <summary>
    /// Of the numerator of this degree, over a denominator of the other. The denominator's is that of −z.
    /// </summary>
    private static IEnumerable<Complex> Roots(int degree, int other)
    {
        // These are whole numbers.
        double Coefficient(int power) =>
            SpecialFunctions.Binomial(degree, power)
            * (SpecialFunctions.Factorial(degree + other - power) / SpecialFunctions.Factorial(other));

        double[] coefficients = [.. Enumerable.Range(0, degree + 1).Select(power => Math.Round(Coefficient(power)))];
        Polynomial polynomial = new(coefficients);
        Complex Polished(Complex root) =>
            root - (ValueAt(coefficients, root) / polynomial.Differentiate().Evaluate(root));

        return polynomial.Roots().Select(root => Polished(Polished(root)));
    }

    /// <summary>
    /// With 28 digits, since doubles would leave only 12 of a root's, and every step would repeat that error.
    /// </summary>
    private static Complex ValueAt(double[] coefficients, Complex point)
    {
        static decimal Exact(double value) =>
            decimal.Parse(value.ToString("E25", null), System.Globalization.NumberStyles.Float, null);

        decimal x = Exact(point.Real);
        decimal y = Exact(point.Imaginary);
        (decimal real, decimal imaginary) = coefficients
            .AsEnumerable()
            .Reverse()
            .Aggregate((Real: 0m, Imaginary: 0m), (sum, coefficient) =>
                ((sum.Real * x) - (sum.Imaginary * y) + (decimal)coefficient, (sum.Real * y) + (sum.Imaginary * x))
            );
        return new((double)real, (double)imaginary);
    }
}
