using System.Numerics;

namespace Qtt.Calculus;

/// <summary>Differences whose points are a stride of grid points apart.</summary>
internal sealed record DifferenceRule(Axis Axis, int Order, BigInteger Stride, StencilShape Shape)
{
    // Steps below 2^-64 of the axis are past anything that doubles can describe.
    private const int MostRules = 64;

    /// <summary>The step as a share of the axis.</summary>
    public double Share => Math.Exp(BigInteger.Log(Stride) - BigInteger.Log(Axis.Count));

    public double Step => Axis.Width / (double)(Axis.Count / Unit) * (double)(Stride / Unit);

    /// <summary>What turns its taps' result into the derivative on an axis of unit width.</summary>
    public double Scale => Math.Pow(Share, -Order);

    /// <summary>Whether its step is one of the two shortest. If that is the best, it is the grid that limits.</summary>
    public bool IsNearSpacing => Stride <= Math.Min(Axis.Base, 3);

    public bool Fits => Points * Stride <= Axis.Count;

    private int Points => Shape.Points;

    private BigInteger Unit => BigInteger.GreatestCommonDivisor(Stride, Axis.Count);

    /// <summary>The narrowest rules that fit an axis, longest step first, each 2 to 4 times the next.</summary>
    public static DifferenceRule[] Ladder(Axis axis, int order)
    {
        int[] multiples = [.. Enumerable.Range(0, int.Log2(axis.Base)).Reverse().Select(power => 1 << power)];
        IEnumerable<BigInteger> strides = Enumerable
            .Range(1, axis.Digits)
            .Select(digits => BigInteger.Pow(axis.Base, axis.Digits - digits))
            .SelectMany(place => multiples.Select(multiple => multiple * place));
        IEnumerable<DifferenceRule> rules = strides.Select(stride => new DifferenceRule(
            axis,
            order,
            stride,
            StencilShape.Narrow
        ));
        return [.. rules.Where(rule => rule.Fits).Take(MostRules)];
    }

    /// <summary>The taps of factor × step^order × the derivative. Near an end the stencil moves inwards.</summary>
    public IEnumerable<Tap> Taps(double factor = 1)
    {
        BigInteger Border(int zone) => zone <= Points / 2 ? zone * Stride : Axis.Count - ((Points - zone) * Stride);

        for (int zone = 0; zone < Points; zone++)
        {
            for (int point = 0; point < Points; point++)
            {
                double weight = factor * Shape.Weight(Order, zone, point);
                yield return new Tap(Border(zone), Border(zone + 1), (point - zone) * Stride, weight);
            }
        }
    }

    /// <summary>The taps of step^order × what this rule gives more than one with a longer step.</summary>
    public Tap[] Minus(DifferenceRule longer) => [.. Taps(), .. longer.Taps(-ScaleOf(longer))];

    /// <summary>The <see cref="Scale"/> of a rule with this step or the next longer, over this one's.</summary>
    public double ScaleOf(DifferenceRule longer)
    {
        double ratio = (double)(longer.Stride * Axis.Base * 2 / Stride) / (Axis.Base * 2);
        return Math.Pow(ratio, -Order);
    }

    /// <summary>The part of some taps that writes where this rule's stencil is centred.</summary>
    public IEnumerable<Tap> AwayFromEnds(IEnumerable<Tap> taps)
    {
        BigInteger start = Points / 2 * Stride;
        BigInteger end = Axis.Count - start;
        return taps.Where(tap => tap.Start <= start && end <= tap.End)
            .Select(tap => tap with { Start = start, End = end });
    }
}
