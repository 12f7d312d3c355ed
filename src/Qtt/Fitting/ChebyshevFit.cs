using System.Numerics.Tensors;
using Qtt.Inspection;
using Qtt.Polynomials;

namespace Qtt.Fitting;

/// <summary>The Chebyshev coefficients of a function on its range, and the degree at which they may end, if there is one.</summary>
internal sealed record ChebyshevFit(double[] Coefficients, int? Degree, double Size)
{
    private const int FirstDegree = 16;

    /// <summary>Doubles a Lobatto grid, reusing its samples, until the series can be chopped and also fits points off that grid.</summary>
    public static ChebyshevFit Adapt(Profile profile, double tolerance, int maxDegree)
    {
        double[] tests = profile.TestPoints(), expected = profile.Probe(tests);
        double[] values = profile.Sample(ChebyshevNodes.On(profile.Range, ChebyshevNodes.Lobatto(FirstDegree)));
        while (true)
        {
            double[] coefficients = ChebyshevNodes.FromLobatto(values);
            double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
            if (Chop.Degree(coefficients, tolerance, size) is int degree && Fits(profile.Range, coefficients, degree, tests, expected, tolerance, size))
            {
                return new ChebyshevFit(coefficients, degree, size);
            }

            if ((values.Length - 1L) * 3 / 4 > maxDegree)
            {
                return new ChebyshevFit(coefficients, null, size);
            }

            values = Doubled(profile, values);
        }
    }

    private static double[] Doubled(Profile profile, double[] values)
    {
        // The new Lobatto nodes are the Gauss nodes between the old.
        double[] between = profile.Sample(ChebyshevNodes.On(profile.Range, ChebyshevNodes.Gauss(values.Length - 2))), merged = new double[(2 * values.Length) - 1];
        for (int index = 0; index < merged.Length; index++)
        {
            merged[index] = (index % 2 == 0 ? values : between)[index / 2];
        }

        return merged;
    }

    /// <summary>An aliased series, or one that has stepped over a peak, is off by far more than its tail explains.</summary>
    private static bool Fits(Interval range, double[] coefficients, int degree, double[] tests, double[] expected, double tolerance, double size)
    {
        double allowed = 30 * (tolerance + TensorPrimitives.SumOfMagnitudes<double>(coefficients.AsSpan(degree + 1)) + (Precision.Epsilon * size * (degree + 10)));
        double[] actual = new Series(Basis.Chebyshev, coefficients[..(degree + 1)], range.Low, range.High).Evaluate(tests, null);
        return !actual.Zip(expected).Any(pair => double.IsFinite(pair.Second) && Math.Abs(pair.First - pair.Second) > allowed);
    }
}
