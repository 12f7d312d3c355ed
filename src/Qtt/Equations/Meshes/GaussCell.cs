using System.Collections.Concurrent;
using MathNet.Numerics.Integration;
using Qtt.Devices.Cpu;
using Qtt.Polynomials;

namespace Qtt.Equations;

/// <summary>
/// The polynomials of one degree on [0, 1], by their values at Gauss's nodes times the roots of the weights. The length
/// of that vector is the polynomial's RMS value, and a multiplication is diagonal.
/// </summary>
internal sealed class GaussCell
{
    private static readonly ConcurrentDictionary<int, GaussCell> Known = [];

    private GaussCell(int degree)
    {
        int count = degree + 1;
        double[] places = [.. new GaussLegendreRule(-1, 1, count).Abscissas.Order()];
        HostMatrix values = new(UnitLegendre.At(count, places), count, count);
        Nodes = Array.ConvertAll(places, place => (1 + place) / 2);

        // Christoffel's formula keeps the weights of a high degree to their last digits.
        Roots = [.. Enumerable.Range(0, count).Select(node => 1 / Summed.Length(values.Row(node)))];
        ToLegendre = HostMatrix.Of(count, count, (node, own) => values[node, own] * Roots[node]);
    }

    public double[] Nodes { get; }

    public double[] Roots { get; }

    /// <summary>node × degree. It is orthogonal.</summary>
    public HostMatrix ToLegendre { get; }

    public int Count => Nodes.Length;

    public static GaussCell Of(int degree) => Known.GetOrAdd(degree, own => new GaussCell(own));

    /// <summary>node × place: what takes a polynomial to its plain values at some places of [0, 1].</summary>
    public HostMatrix ToValues(IEnumerable<double> places)
    {
        double[] centred = [.. places.Select(place => (2 * place) - 1)];
        return ToLegendre * new HostMatrix(UnitLegendre.At(Count, centred), centred.Length, Count).Transposed;
    }

    /// <summary>node × node: what takes a polynomial to its derivative.</summary>
    public HostMatrix ToSlope() =>
        InNodes((from, to) => from > to && (from - to) % 2 == 1 ? 2 * Math.Sqrt(((2 * from) + 1) * ((2 * to) + 1)) : 0);

    /// <summary>node × node: to its integral from 0, without the degree that this adds.</summary>
    public HostMatrix ToIntegral() =>
        InNodes(
            (from, to) =>
                (from, to - from) switch
                {
                    (0, 0) => 0.5,
                    (_, 1 or -1) => 0.5 * (to - from) / Math.Sqrt(((2 * from) + 1) * ((2 * to) + 1)),
                    _ => 0,
                }
        );

    private HostMatrix InNodes(Func<int, int, double> byDegrees) =>
        ToLegendre * HostMatrix.Of(Count, Count, byDegrees) * ToLegendre.Transposed;
}
