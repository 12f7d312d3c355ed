using Qtt.Devices.Cpu;
using Qtt.Polynomials;

namespace Qtt.Fitting;

/// <summary>Interpolation at the Lobatto nodes of one low degree, by matrices.</summary>
internal sealed class LobattoRule
{
    // Row j holds what a value of 1 at node j adds to the slope at each node.
    private readonly Lazy<HostMatrix> toSlopes;

    public LobattoRule(int degree)
    {
        Degree = degree;
        Nodes = ChebyshevNodes.Lobatto(degree);
        ToCoefficients = OnUnitValues(CoefficientsOfUnit);
        toSlopes = new(() => OnUnitValues(SlopesAtNodes));
    }

    public int Degree { get; }

    public int Length => Degree + 1;

    public double[] Nodes { get; }

    /// <summary>Row j holds what a value of 1 at node j adds to each coefficient.</summary>
    public HostMatrix ToCoefficients { get; }

    /// <summary>A Chebyshev series at one place, without the arrays that a <see cref="Series"/> takes.</summary>
    public static double Sum(double[] coefficients, double place)
    {
        double next = 0;
        double afterNext = 0;
        for (int k = coefficients.Length - 1; k >= 1; k--)
        {
            double current = coefficients[k] + (2 * place * next) - afterNext;
            afterNext = next;
            next = current;
        }

        return coefficients[0] + (place * next) - afterNext;
    }

    public double[] Coefficients(double[] values) => (new HostMatrix(values, 1, Length) * ToCoefficients).Values;

    public double[] Slopes(double[] values) => (new HostMatrix(values, 1, Length) * toSlopes.Value).Values;

    private HostMatrix OnUnitValues(Func<int, double[]> row) =>
        new([.. Enumerable.Range(0, Length).SelectMany(row)], Length, Length);

    /// <summary>Written out, since an FFT of such a length is ten times less accurate.</summary>
    private double[] CoefficientsOfUnit(int node)
    {
        double HalfAtEnds(int index) => index == 0 || index == Degree ? 0.5 : 1;

        double Cosine(int k) => double.CosPi((double)(k * node % (2 * Degree)) / Degree);
        return [.. Enumerable.Range(0, Length).Select(k => 2 * HalfAtEnds(node) * HalfAtEnds(k) * Cosine(k) / Degree)];
    }

    private double[] SlopesAtNodes(int unit)
    {
        double[] coefficients = CoefficientsOfUnit(unit);
        double[] derivative = new double[Length + 1];
        for (int k = Degree; k >= 1; k--)
        {
            derivative[k - 1] = derivative[k + 1] + (2 * k * coefficients[k]);
        }

        derivative[0] /= 2;
        return Array.ConvertAll(Nodes, node => Sum(derivative, node));
    }
}
