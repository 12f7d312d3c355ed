using MathNet.Numerics.LinearAlgebra;
using Qtt.Problems;

namespace Qtt.Fitting;

/// <summary>
/// The classical Hermite or Laguerre series of a function of the unscaled argument, by Gauss quadrature (Golub and
/// Welsch).
/// </summary>
internal static class GaussProjection
{
    // Beyond these the weights, or the polynomials, leave the range of a double.
    private const int Nodes = 150;
    private const int MaxDegree = 120;

    public static Series Run(Profile profile, Basis basis, int? fixedDegree, int cap, double tolerance)
    {
        if (fixedDegree > MaxDegree)
        {
            throw new MethodRefusedException($"a {basis} projection may have degree {MaxDegree} at most");
        }

        double[] coefficients = Project(profile, basis, fixedDegree ?? Math.Min(cap, MaxDegree));
        Series series = new(basis, coefficients);
        return fixedDegree is null ? Shortened(series, profile.Range, tolerance) : series;
    }

    private static double[] Project(Profile profile, Basis basis, int degree)
    {
        Orthonormal family = new(basis);
        double[] nodes = family.Roots();
        double[] values = profile.Probe(nodes);
        double[] coefficients = new double[degree + 1];
        foreach ((double node, double value) in nodes.Zip(values))
        {
            if (!double.IsFinite(value))
            {
                throw new MethodRefusedException(
                    $"a {basis} projection needs the function on its whole line, but it is {value} at {node}; interpolate instead"
                );
            }

            double[] p = family.At(node);
            double weighted = value / ChristoffelSum(p);
            for (int k = 0; k < coefficients.Length; k++)
            {
                coefficients[k] += weighted * p[k];
                weighted /= family.Link(k + 1) * basis[k].Alpha;
            }
        }

        return coefficients;
    }

    /// <summary>The series without the last terms, whose sizes on the range add up to the tolerance at most.</summary>
    private static Series Shortened(Series series, Interval range, double tolerance)
    {
        double[] sizes = series.BasisSizes(range);
        double SizeOfTerm(int k) => Math.Abs(series.Coefficients[k]) * sizes[k];

        int degree = series.Degree;
        double dropped = 0;
        while (degree > 0 && dropped + SizeOfTerm(degree) <= tolerance)
        {
            dropped += SizeOfTerm(degree);
            degree--;
        }

        return new Series(series.Basis, series.Coefficients.Take(degree + 1));
    }

    private static double ChristoffelSum(double[] p) => p[..Nodes].Sum(value => value * value);

    /// <summary>
    /// The orthonormal polynomials, with t·p(k) = Link(k+1)·p(k+1) + Centre(k)·p(k) + Link(k)·p(k−1).
    /// </summary>
    private sealed class Orthonormal(Basis basis)
    {
        public double Link(int k)
        {
            if (k == 0)
            {
                return 0;
            }

            double square = basis[k].Gamma / (basis[k].Alpha * basis[k - 1].Alpha);
            return Math.CopySign(Math.Sqrt(square), basis[k - 1].Alpha);
        }

        /// <summary>The values of p(0) to p(Nodes).</summary>
        public double[] At(double t)
        {
            double[] p = new double[Nodes + 1];
            p[0] = 1;
            for (int k = 0; k < Nodes; k++)
            {
                double previous = k == 0 ? 0 : Link(k) * p[k - 1];
                p[k + 1] = (((t - Centre(k)) * p[k]) - previous) / Link(k + 1);
            }

            return p;
        }

        /// <summary>The roots of p(Nodes), which are the eigenvalues of the Jacobi matrix.</summary>
        public double[] Roots()
        {
            Matrix<double> jacobi = Matrix<double>.Build.Dense(Nodes, Nodes, JacobiEntry);
            return [.. jacobi.Evd(Symmetricity.Symmetric).EigenValues.Select(value => Polished(value.Real))];
        }

        private double Centre(int k) => -basis[k].Beta / basis[k].Alpha;

        private double JacobiEntry(int row, int column) =>
            Math.Abs(row - column) switch
            {
                0 => Centre(row),
                1 => Link(Math.Max(row, column)),
                _ => 0,
            };

        /// <summary>One Newton step, with the derivative from Christoffel and Darboux's sum.</summary>
        private double Polished(double root)
        {
            double[] p = At(root);
            return root - (p[Nodes] * p[Nodes - 1] * Link(Nodes) / ChristoffelSum(p));
        }
    }
}
