using Qtt.Devices.Cpu;
using Qtt.Fitting;
using Qtt.Polynomials;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>
/// The Lobatto nodes between one variable's first and last point. Those of twice the degree include them.
/// </summary>
internal sealed class NodeLine
{
    // One small coefficient may be a gap, as every second one of an even function is.
    private const int TailLength = 2;

    private readonly Axis axis;
    private readonly HostMatrix toCoefficients;

    public NodeLine(Axis axis, int degree)
    {
        this.axis = axis;
        IsExact = axis.Count <= 3;
        LobattoRule rule = new(IsExact ? (int)axis.Count - 1 : degree);
        Nodes = ChebyshevNodes.On(new Interval(axis.Lower, axis.Last), rule.Nodes);
        toCoefficients = rule.ToCoefficients;
    }

    public double[] Nodes { get; }

    public int Degree => Nodes.Length - 1;

    /// <summary>Whether its nodes are all of the variable's points.</summary>
    public bool IsExact { get; }

    public NodeLine Doubled() => new(axis, 2 * Degree);

    /// <summary>Of values shaped (anything, node, inner), in the same shape.</summary>
    public double[] Coefficients(double[] values, int inner) => PolynomialTrain.Along(values, toCoefficients, inner);

    /// <summary>The largest of the last coefficients, for values of that shape.</summary>
    public double TailOf(double[] values, int inner) =>
        IsExact
            ? 0
            : PolynomialTrain
                .Along(values, toCoefficients.ColumnRange(Nodes.Length - TailLength, TailLength), inner)
                .Max(Math.Abs);
}
