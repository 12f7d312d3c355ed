using Qtt.Polynomials;

namespace Qtt.Problems;

/// <summary>The polynomial through some points, in barycentric form. Their arguments ascend.</summary>
internal sealed class Interpolant
{
    private readonly double[] nodes;
    private readonly double[] heights;
    private readonly double[] weights;

    /// <summary>Through every so many of the points.</summary>
    public Interpolant(Witnesses points, int stride)
    {
        int count = ((points.Arguments.Length - 1) / stride) + 1;
        nodes = new double[count];
        heights = new double[count];
        weights = new double[count];
        for (int node = 0; node < count; node++)
        {
            nodes[node] = points.Arguments[node * stride];
            heights[node] = points.Values[node * stride];
        }

        // In units of a quarter of the window the products stay near 1.
        double unit = (nodes[^1] - nodes[0]) / 4;
        for (int node = 0; node < count; node++)
        {
            weights[node] = 1;
            for (int other = 0; other < count; other++)
            {
                weights[node] *= other == node ? 1 : unit / (nodes[node] - nodes[other]);
            }
        }
    }

    /// <summary>The largest of the last sixth of its Chebyshev coefficients.</summary>
    public double Tail()
    {
        double[] places = ChebyshevNodes.On(
            new Interval(nodes[0], nodes[^1]),
            ChebyshevNodes.Lobatto(nodes.Length - 1)
        );
        return ChebyshevNodes.FromLobatto(Array.ConvertAll(places, At))[^(nodes.Length / 6)..].Max(Math.Abs);
    }

    public bool Agrees(Witnesses witnesses, double allowed)
    {
        for (int index = 0; index < witnesses.Values.Length; index++)
        {
            if (!(Math.Abs(At(witnesses.Arguments[index]) - witnesses.Values[index]) <= allowed))
            {
                return false;
            }
        }

        return true;
    }

    public double At(double argument)
    {
        double sum = 0;
        double total = 0;
        double width = nodes[^1] - nodes[0];
        for (int node = 0; node < nodes.Length; node++)
        {
            if (argument == nodes[node])
            {
                return heights[node];
            }

            double term = weights[node] / weights[0] * (width / (argument - nodes[node]));
            sum += term * (heights[node] - heights[0]);
            total += term;
        }

        return heights[0] + (sum / total);
    }
}
