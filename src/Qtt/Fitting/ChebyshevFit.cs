using System.Numerics.Tensors;
using Qtt.Polynomials;
using Qtt.Problems;

namespace Qtt.Fitting;

/// <summary>
/// The Chebyshev coefficients of a function on its range, and the degree at which they may end, if there is one.
/// </summary>
internal sealed record ChebyshevFit(double[] Coefficients, int? Degree, double Size)
{
    /// <summary>
    /// Doubles a Lobatto grid, reusing its samples, until the series can be chopped and also fits points off that grid.
    /// </summary>
    public static ChebyshevFit Adapt(Profile profile, double tolerance, int maxDegree)
    {
        double[] tests = profile.TestPoints();
        double[] expected = profile.Probe(tests);

        // An aliased series, or one that has stepped over a peak, is off by far more than its tail explains.
        bool Fits(double[] coefficients, int degree, double size)
        {
            double tail = Summed.Magnitudes(coefficients.AsSpan(degree + 1));
            double roundOff = (Precision.Epsilon * size * (degree + 10)) + profile.Noise;
            double allowed = 30 * (tolerance + tail + roundOff);
            Series series = new(Basis.Chebyshev, coefficients[..(degree + 1)], profile.Range.Low, profile.Range.High);
            return !AnyMiss(series.Evaluate(tests, null), expected, allowed);
        }

        double[] values = SampleAt(profile, ChebyshevNodes.Lobatto(profile.FirstDegree));
        while (true)
        {
            double[] coefficients = ChebyshevNodes.FromLobatto(values);
            double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
            if (
                Chop.Degree(coefficients, tolerance, size, profile.Noise) is int degree
                && Fits(coefficients, degree, size)
            )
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

    /// <summary>The function's values at nodes of [−1, 1], mapped onto its range.</summary>
    public static double[] SampleAt(Profile profile, double[] nodes) =>
        profile.Sample(ChebyshevNodes.On(profile.Range, nodes));

    private static double[] Doubled(Profile profile, double[] values)
    {
        // The new Lobatto nodes are the Gauss nodes between the old.
        double[] between = SampleAt(profile, ChebyshevNodes.Gauss(values.Length - 2));
        double[] merged = new double[(2 * values.Length) - 1];
        for (int index = 0; index < merged.Length; index++)
        {
            merged[index] = (index % 2 == 0 ? values : between)[index / 2];
        }

        return merged;
    }

    private static bool AnyMiss(double[] actual, double[] expected, double allowed) =>
        actual.Zip(expected).Any(pair => double.IsFinite(pair.Second) && Math.Abs(pair.First - pair.Second) > allowed);
}
