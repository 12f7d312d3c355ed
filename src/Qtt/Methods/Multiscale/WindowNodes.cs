using Qtt.Devices;
using Qtt.Polynomials;

namespace Qtt.Methods;

/// <summary>
/// Chebyshev-Gauss nodes on [−1, 1], and how to interpolate from them: from all at once, or locally from more of them.
/// </summary>
internal sealed class WindowNodes
{
    // Local interpolation is in the angle, in which the nodes are even. At three times the nodes needed, each node
    // of the stencil halves the error (Lindsey, "Multiscale interpolative construction of quantized tensor trains").
    private const int Oversampling = 3;
    private const int LocalStencil = 52;

    private readonly bool local;

    // The nodes of one interpolation, then their barycentric weights.
    private readonly double[] stencil;

    public WindowNodes(int degree, bool local)
    {
        Degree = degree;
        this.local = local && degree > 0;
        int count = this.local ? Math.Max(LocalStencil, Oversampling * (degree + 1)) : degree + 1;
        Nodes = ChebyshevNodes.Gauss(count - 1);
        stencil = this.local ? EvenStencil() : GaussStencil(Nodes);
    }

    public int Degree { get; }

    public double[] Nodes { get; }

    /// <summary>
    /// Fills each block of the target's rows with α times the source's rows at centre + scale × the other nodes, for
    /// one centre each.
    /// </summary>
    public void Interpolate(
        Workspace workspace,
        in DeviceMatrix source,
        in DeviceMatrix target,
        WindowNodes onto,
        double[] centres,
        double scale,
        double alpha
    )
    {
        DeviceMatrix table = workspace.Upload(stencil, 2, stencil.Length / 2);
        double[] places = new double[2 * onto.Nodes.Length];
        for (int block = 0; block < centres.Length; block++)
        {
            for (int node = 0; node < onto.Nodes.Length; node++)
            {
                double x = centres[block] + (scale * onto.Nodes[node]);
                double position = local ? (Math.Acos(Math.Clamp(x, -1, 1)) * Nodes.Length / Math.PI) - 0.5 : x;
                double first = local ? Math.Floor(position) - (LocalStencil / 2) + 1 : 0;
                places[node] = position - first;
                places[onto.Nodes.Length + node] = first;
            }

            DeviceMatrix uploaded = workspace.Upload(places, 2, onto.Nodes.Length);
            workspace.Interpolate(source, target.RowRange(block * source.Rows, source.Rows), table, uploaded, alpha);
            workspace.Release(uploaded);
        }

        workspace.Release(table);
    }

    private static double[] GaussStencil(double[] nodes)
    {
        int count = nodes.Length;
        double[] weights = new double[count];
        for (int node = 0; node < count; node++)
        {
            int sign = node % 2 == 0 ? 1 : -1;
            int fromEnd = Math.Min(node, count - 1 - node);
            weights[node] = sign * Math.Sin(Math.PI * (fromEnd + 0.5) / count);
        }

        return [.. nodes, .. weights];
    }

    private static double[] EvenStencil()
    {
        double[] nodes = new double[LocalStencil];
        double[] weights = new double[LocalStencil];
        weights[0] = 1;
        for (int node = 1; node < LocalStencil; node++)
        {
            nodes[node] = node;
            weights[node] = -weights[node - 1] * (LocalStencil - node) / node;
        }

        return [.. nodes, .. weights];
    }
}
