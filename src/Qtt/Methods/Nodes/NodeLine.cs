using Qtt.Devices.Cpu;
using Qtt.Fitting;
using Qtt.Polynomials;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>
/// The Lobatto nodes between one variable's first and last point. Those of twice the degree include them. A delegate
/// may be a table, so its nodes are moved to grid points.
/// </summary>
internal sealed class NodeLine
{
    // One small coefficient may be a gap, as every second one of an even function is.
    private const int TailLength = 2;

    // A polynomial through so few evenly spaced points is still stable.
    private const int MostEvenPoints = 16;

    // Among n evenly spaced points, a degree of so many times √n finds nodes that are nearly Lobatto's.
    private const double StableDegrees = 3;

    private readonly Axis axis;
    private readonly bool isOnGrid;
    private readonly HostMatrix toCoefficients;

    /// <summary>The degree is lowered to what the grid allows.</summary>
    public NodeLine(Axis axis, int degree, bool isOnGrid)
    {
        this.axis = axis;
        this.isOnGrid = isOnGrid;
        IsExact = axis.Count <= (isOnGrid ? MostEvenPoints : 3);
        double most = isOnGrid ? StableDegrees * Math.Sqrt((double)axis.Count) : degree;
        LobattoRule rule = new(IsExact ? (int)axis.Count - 1 : (int)Math.Min(degree, most));
        double[] ideal = ChebyshevNodes.On(new Interval(axis.Lower, axis.Last), rule.Nodes);
        Nodes = isOnGrid ? OnGrid(ideal) : ideal;
        toCoefficients = isOnGrid ? Resampling(ideal) * rule.ToCoefficients : rule.ToCoefficients;
    }

    public double[] Nodes { get; }

    public int Degree => Nodes.Length - 1;

    /// <summary>Whether its nodes are all of the variable's points.</summary>
    public bool IsExact { get; }

    /// <summary>
    /// Twice the degree, or as much of that as the grid allows; null if that is no more, or too much.
    /// </summary>
    public NodeLine? Finer(int largestDegree) =>
        2 * Degree <= largestDegree && new NodeLine(axis, 2 * Degree, isOnGrid) is var finer && finer.Degree > Degree
            ? finer
            : null;

    /// <summary>Of values shaped (anything, node, inner), in the same shape.</summary>
    public double[] Coefficients(double[] values, int inner) => PolynomialTrain.Along(values, toCoefficients, inner);

    /// <summary>The largest of the last coefficients, for values of that shape.</summary>
    public double TailOf(double[] values, int inner) =>
        IsExact
            ? 0
            : PolynomialTrain
                .Along(values, toCoefficients.ColumnRange(Nodes.Length - TailLength, TailLength), inner)
                .Max(Math.Abs);

    /// <summary>The nearest grid points, in the same order. Those that would coincide are pushed inward.</summary>
    private double[] OnGrid(double[] ideal)
    {
        double[] nodes = [.. ideal.Order().Select(axis.Snap)];
        for (int node = 1; node < nodes.Length; node++)
        {
            nodes[node] = Math.Max(nodes[node], axis.Snap(nodes[node - 1] + axis.Spacing));
        }

        for (int node = nodes.Length - 2; node >= 0; node--)
        {
            nodes[node] = Math.Min(nodes[node], axis.Snap(nodes[node + 1] - axis.Spacing));
        }

        return ideal[0] < ideal[^1] ? nodes : [.. Enumerable.Reverse(nodes)];
    }

    /// <summary>Each node's Lagrange polynomial at each of some places, in barycentric form.</summary>
    private HostMatrix Resampling(double[] places)
    {
        WideNumber Spread(double node) =>
            Nodes.Where(other => other != node).Aggregate(new WideNumber(1), (all, other) => all.Times(node - other));

        WideNumber first = Spread(Nodes[0]);
        double[] weights = Array.ConvertAll(Nodes, node => first.Over(Spread(node)).ToDouble());
        double[] SharesAt(double place)
        {
            if (Nodes.Contains(place))
            {
                return Array.ConvertAll(Nodes, node => node == place ? 1.0 : 0);
            }

            double[] terms = [.. Nodes.Zip(weights, (node, weight) => weight * (axis.Width / (place - node)))];
            double total = terms.Sum();
            return Array.ConvertAll(terms, term => term / total);
        }

        double[][] shares = Array.ConvertAll(places, SharesAt);
        return HostMatrix.Of(Nodes.Length, places.Length, (node, place) => shares[place][node]);
    }
}
