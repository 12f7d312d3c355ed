using MathNet.Numerics.Integration;
using Qtt.Devices.Cpu;
using Qtt.Polynomials;

namespace Qtt.Expectations;

/// <summary>The Gauss–Legendre nodes of [0, 1] on which a payoff is known, and the polynomial through them.</summary>
internal static class Gauss
{
    /// <summary>They follow a wave with about ten nodes to a period.</summary>
    public const int Count = 24;

    private static readonly (double Node, double Weight)[] Rule = Sorted(new GaussLegendreRule(0, 1, Count));

    public static double[] Nodes { get; } = [.. Rule.Select(entry => entry.Node)];

    public static double[] Weights { get; } = [.. Rule.Select(entry => entry.Weight)];

    private static double[] Barycentric { get; } =
    [
        .. Nodes.Select(node =>
            1 / Nodes.Where(other => other != node).Aggregate(1.0, (all, other) => all * (node - other))
        ),
    ];

    // They take values to the two last Legendre coefficients.
    private static double[][] Last { get; } = [OfDegree(Count - 2), OfDegree(Count - 1)];

    public static double[] On(Interval window) => Array.ConvertAll(Nodes, node => window.Low + (node * window.Width));

    /// <summary>The weight of each node's value in the polynomial's value at a place.</summary>
    public static double[] Cardinals(double place)
    {
        double[] cardinals = new double[Count];
        int exact = Array.IndexOf(Nodes, place);
        if (exact >= 0)
        {
            cardinals[exact] = 1;
            return cardinals;
        }

        double sum = 0;
        for (int node = 0; node < Count; node++)
        {
            cardinals[node] = Barycentric[node] / (place - Nodes[node]);
            sum += cardinals[node];
        }

        return Array.ConvertAll(cardinals, cardinal => cardinal / sum);
    }

    /// <summary>Takes the weights of the nodes of some equal parts, in order, to those of the whole's nodes.</summary>
    public static HostMatrix FromParts(int parts)
    {
        double[][] columns =
        [
            .. Enumerable.Range(0, parts).SelectMany(_ => Nodes, (part, node) => Cardinals((part + node) / parts)),
        ];
        return HostMatrix.Of(Count, columns.Length, (whole, own) => columns[own][whole] / parts);
    }

    /// <summary>The size of the polynomial's last terms, which is about what it leaves out.</summary>
    public static double Tail(ReadOnlySpan<double> values) =>
        Math.Abs(Summed.Products(Last[0], values)) + Math.Abs(Summed.Products(Last[1], values));

    private static (double, double)[] Sorted(GaussLegendreRule rule) => [.. rule.Abscissas.Zip(rule.Weights).Order()];

    private static double[] OfDegree(int degree) =>
        [.. Rule.Select(entry => entry.Weight * UnitLegendre.At(degree + 1, (2 * entry.Node) - 1)[degree])];
}
