using System.Numerics;

namespace Qtt.Calculus;

/// <summary>Five-point differences whose points are a stride of grid points apart.</summary>
internal sealed record DifferenceRule(Axis Axis, int Order, BigInteger Stride)
{
    public const int Points = 5;

    private const int Reach = Points / 2;

    // Steps below 2^-64 of the axis are past anything that doubles can describe.
    private const int MostRules = 64;

    /// <summary>The step as a share of the axis.</summary>
    public double Share => Math.Exp(BigInteger.Log(Stride) - BigInteger.Log(Axis.Count));

    public double Step => Axis.Width / (double)(Axis.Count / Unit) * (double)(Stride / Unit);

    private BigInteger Unit => BigInteger.GreatestCommonDivisor(Stride, Axis.Count);

    /// <summary>The rules that fit an axis, longest step first, each 2 to 4 times the next in any base.</summary>
    public static DifferenceRule[] Ladder(Axis axis, int order)
    {
        int[] multiples = [.. Enumerable.Range(0, int.Log2(axis.Base)).Reverse().Select(power => 1 << power)];
        IEnumerable<BigInteger> strides = Enumerable
            .Range(1, axis.Digits)
            .Select(digits => BigInteger.Pow(axis.Base, axis.Digits - digits))
            .SelectMany(place => multiples.Select(multiple => multiple * place))
            .Where(stride => Points * stride <= axis.Count);
        return [.. strides.Take(MostRules).Select(stride => new DifferenceRule(axis, order, stride))];
    }

    /// <summary>The taps of factor × step^order × the derivative. Near an end the stencil moves inwards.</summary>
    public IEnumerable<Tap> Taps(double factor = 1)
    {
        double[] moments = new double[Points];
        moments[Order] = Order;
        BigInteger Border(int zone) => zone <= Reach ? zone * Stride : Axis.Count - ((Points - zone) * Stride);

        for (int zone = 0; zone < Points; zone++)
        {
            int[] nodes = [.. Enumerable.Range(-zone, Points)];
            foreach ((int node, double weight) in nodes.Zip(Weights.OnNodes(nodes, moments)))
            {
                yield return new Tap(Border(zone), Border(zone + 1), node * Stride, factor * weight);
            }
        }
    }
}
