using Qtt.Inspection;
using Qtt.Polynomials;

namespace Qtt.Fitting;

/// <summary>A series for a function, whether it reaches the tolerance, and the largest slope that it has on the range.</summary>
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
    private const double ShareOfTail = 0.05;

    public static Fitted Run(Profile profile, SeriesSettings settings, double tolerance)
    {
        Interval range = profile.Range;
        bool projects = settings.Coefficients == CoefficientRule.Projection;
        int cap = settings.MaxDegree ?? DefaultMaxDegree;
        ChebyshevFit? fit = settings.Degree is null || projects ? ChebyshevFit.Adapt(profile, settings.Degree is null ? ShareOfTail * tolerance : 0, Math.Max(cap, settings.Degree ?? 0)) : null;
        int degree = settings.Degree ?? Math.Min(cap, fit?.Degree ?? settings.MaxDegree ?? DegreeOfHopelessSeries);
        double[] chebyshev =
            settings.Coefficients == CoefficientRule.Gauss ? ChebyshevNodes.FromGauss(profile.Sample(ChebyshevNodes.On(range, ChebyshevNodes.Gauss(degree))))
            : fit is null ? ChebyshevNodes.FromLobatto(profile.Sample(ChebyshevNodes.On(range, ChebyshevNodes.Lobatto(degree))))
            : fit.Coefficients[..(Math.Min(fit.Coefficients.Length - 1, projects ? fit.Degree ?? 4 * degree : degree) + 1)];
        Series series = projects && settings.Basis.IsUnbounded
            ? GaussProjection.Run(profile, settings.Basis, settings.Degree, cap, ShareOfTail * tolerance)
            : BasisChange.FromChebyshev(chebyshev, range, settings.Basis, degree);
        return new Fitted(series, fit?.Degree <= degree, Slope(chebyshev) / range.Radius);
    }

    /// <summary>The largest slope on [−1, 1], from the derivative's coefficients.</summary>
    private static double Slope(double[] coefficients)
    {
        double next = 0, afterNext = 0, total = 0;
        for (int k = coefficients.Length - 1; k >= 1; k--)
        {
            (next, afterNext) = (afterNext + (2 * k * coefficients[k]), next);
            total += Math.Abs(next) * (k == 1 ? 0.5 : 1);
        }

        return total;
    }
}
