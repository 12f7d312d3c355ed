using MathNet.Numerics.LinearAlgebra;
using Qtt.Inspection;

namespace Qtt.Fitting;

/// <summary>The classical Hermite or Laguerre series of a function of the unscaled argument, by Gauss quadrature (Golub and Welsch).</summary>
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

        // The orthonormal polynomials have t·p(k) = link(k+1)·p(k+1) + centre(k)·p(k) + link(k)·p(k−1).
        double Link(int k) => k == 0 ? 0 : Math.CopySign(Math.Sqrt(basis[k].Gamma / (basis[k].Alpha * basis[k - 1].Alpha)), basis[k - 1].Alpha);
        double Centre(int k) => -basis[k].Beta / basis[k].Alpha;

        double[] Orthonormal(double t)
        {
            double[] p = [1, .. new double[Nodes]];
            for (int k = 0; k < Nodes; k++)
            {
                p[k + 1] = (((t - Centre(k)) * p[k]) - (k == 0 ? 0 : Link(k) * p[k - 1])) / Link(k + 1);
            }

            return p;
        }

        // One Newton step, with the derivative from Christoffel and Darboux's sum, polishes each eigenvalue.
        double Polished(double t) => Orthonormal(t) is var p ? t - (p[Nodes] * p[Nodes - 1] * Link(Nodes) / p[..Nodes].Sum(value => value * value)) : t;

        Matrix<double> jacobi = Matrix<double>.Build.Dense(Nodes, Nodes, (i, j) => i == j ? Centre(i) : Math.Abs(i - j) == 1 ? Link(Math.Max(i, j)) : 0);
        double[] nodes = [.. jacobi.Evd(Symmetricity.Symmetric).EigenValues.Select(value => Polished(value.Real))];
        double[] values = profile.Probe(nodes), coefficients = new double[(fixedDegree ?? Math.Min(cap, MaxDegree)) + 1];
        foreach ((double node, double value) in nodes.Zip(values))
        {
            double[] p = Orthonormal(node);
            double weighted = double.IsFinite(value)
                ? value / p[..Nodes].Sum(term => term * term)
                : throw new MethodRefusedException($"a {basis} projection needs the function on its whole line, but it is {value} at {node}; interpolate instead");
            for (int k = 0; k < coefficients.Length; k++)
            {
                coefficients[k] += weighted * p[k];
                weighted /= Link(k + 1) * basis[k].Alpha;
            }
        }

        double[] sizes = new Series(basis, coefficients).BasisSizes(profile.Range);
        int degree = coefficients.Length - 1;
        for (double dropped = 0; fixedDegree is null && degree > 0 && (dropped += Math.Abs(coefficients[degree]) * sizes[degree]) <= tolerance;)
        {
            degree--;
        }

        return new Series(basis, coefficients[..(degree + 1)]);
    }
}
