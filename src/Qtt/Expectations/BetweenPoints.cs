using System.Collections.Concurrent;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Expectations;

/// <summary>
/// Integrals between the points of a block, where a function is the polynomial through the nearest few.
/// </summary>
internal static class BetweenPoints
{
    // Every variable of every density asks for these. Only small ones are kept.
    private const int LargestKept = 1024;
    private static readonly ConcurrentDictionary<(int Points, int Stencil), HostMatrix> OfWholeBlocks = [];

    /// <summary>
    /// Nodes × points: the mean over a part of the block of the node's cardinal polynomial times the point's.
    /// </summary>
    public static HostMatrix Weights(int points, int stencil, Interval part) =>
        part.Width == 1 && points <= LargestKept
            ? OfWholeBlocks.GetOrAdd((points, stencil), _ => Integrated(points, stencil, part))
            : Integrated(points, stencil, part);

    private static HostMatrix Integrated(int points, int stencil, Interval part)
    {
        HostMatrix byPoint = HostMatrix.Zeros(points, Gauss.Count);
        double low = part.Low * points;
        double length = part.Width * points;
        for (int cell = (int)low; cell < Math.Min(points, low + length); cell++)
        {
            // Counted from the part's own start, which keeps the digits of a very narrow one.
            double from = Math.Max(0, cell - low);
            double width = Math.Min(length, cell + 1 - low) - from;
            int first = Math.Clamp(cell + 1 - (stencil / 2), 0, points - stencil);
            for (int node = 0; node < Gauss.Count; node++)
            {
                double place = from + (Gauss.Nodes[node] * width);
                double[] cardinals = Gauss.Cardinals(place / length);
                for (int own = 0; own < stencil; own++)
                {
                    double weight = Gauss.Weights[node] * width / length * Cardinal(own, stencil, low - first + place);
                    TensorPrimitives.MultiplyAdd(cardinals, weight, byPoint.Row(first + own), byPoint.Row(first + own));
                }
            }
        }

        return byPoint.Transposed;
    }

    /// <summary>The polynomial that is 1 at one of the first whole numbers, and 0 at the others.</summary>
    public static double Cardinal(int own, int count, double place)
    {
        double value = 1;
        for (int other = 0; other < count; other++)
        {
            value *= other == own ? 1 : (place - other) / (own - other);
        }

        return value;
    }
}
