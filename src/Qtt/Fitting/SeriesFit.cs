using Qtt.Polynomials;
using Qtt.Problems;

namespace Qtt.Fitting;

/// <summary>
/// A series for a function, whether it reaches the tolerance, and the largest slope that it has on the range.
/// </summary>
internal sealed record Fitted(Series Series, bool Resolved, double Slope);

/// <summary>Finds a function's series in any basis. All start from the Chebyshev series, which the FFT gives.</summary>
internal static class SeriesFit
{
    /// <summary>Each degree is one rounding of a train, so more would take hours. Multiscale goes further.</summary>
    public const int DefaultMaxDegree = 1 << 15;

    // Where no degree up to the default cap converges, a result is only for looking at, so it should come quickly.
    private const int DegreeOfHopelessSeries = 256;

    // The series' share of the error. It is small because its RMS value is taken under the Chebyshev weight, and not
    // under the argument's own distribution.
    public const double ShareOfTail = 0.05;

    public static Fitted Run(Profile profile, SeriesSettings settings, double tolerance)
    {
        bool projects = settings.Coefficients == CoefficientRule.Projection;
        int cap = settings.MaxDegree ?? DefaultMaxDegree;
        double allowed = ShareOfTail * tolerance;
        ChebyshevFit? fit = null;
        if (settings.Degree is null)
        {
            fit = ChebyshevFit.Adapt(profile, allowed, cap);
        }
        else if (projects)
        {
            fit = ChebyshevFit.Adapt(profile, 0, Math.Max(cap, settings.Degree.Value));
        }

        int needed = fit?.Degree ?? settings.MaxDegree ?? DegreeOfHopelessSeries;
        int degree = settings.Degree ?? Math.Min(cap, needed);
        double[] chebyshev = ChebyshevCoefficients(profile, settings.Coefficients, fit, degree);
        Series series =
            projects && settings.Basis.IsUnbounded
                ? GaussProjection.Run(profile, settings.Basis, settings.Degree, cap, allowed)
                : BasisChange.FromChebyshev(chebyshev, profile.Range, settings.Basis, degree);
        return new Fitted(series, Resolved: fit?.Degree <= degree, Slope(chebyshev) / profile.Range.Radius);
    }

    private static double[] ChebyshevCoefficients(Profile profile, CoefficientRule rule, ChebyshevFit? fit, int degree)
    {
        if (rule == CoefficientRule.Gauss)
        {
            return ChebyshevNodes.FromGauss(ChebyshevFit.SampleAt(profile, ChebyshevNodes.Gauss(degree)));
        }

        if (fit is null)
        {
            return ChebyshevNodes.FromLobatto(ChebyshevFit.SampleAt(profile, ChebyshevNodes.Lobatto(degree)));
        }

        // A projection is cut short only after the change of basis.
        int kept = rule == CoefficientRule.Projection ? fit.Degree ?? 4 * degree : degree;
        int last = Math.Min(fit.Coefficients.Length - 1, kept);
        return fit.Coefficients[..(last + 1)];
    }

    /// <summary>The largest slope on [−1, 1], from the derivative's coefficients.</summary>
    private static double Slope(double[] coefficients)
    {
        double next = 0;
        double afterNext = 0;
        double total = 0;
        for (int k = coefficients.Length - 1; k >= 1; k--)
        {
            double current = afterNext + (2 * k * coefficients[k]);
            total += Math.Abs(current) * (k == 1 ? 0.5 : 1);
            afterNext = next;
            next = current;
        }

        return total;
    }
}
