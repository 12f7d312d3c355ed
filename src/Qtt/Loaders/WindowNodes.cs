using Qtt.Devices;
using Qtt.Polynomials;

namespace Qtt.Loaders;

/// <summary>Chebyshev-Gauss nodes on [−1, 1], and how to interpolate from them: from all at once, or locally from more of them.</summary>
internal sealed class WindowNodes
{
    // Local interpolation is in the angle, in which the nodes are even. At three times the nodes needed, each node
    // of the stencil halves the error (Lindsey, "Multiscale interpolative construction of quantized tensor trains").
    private const int Oversampling = 3;
    private const int LocalStencil = 52;

    private readonly bool local;
    private readonly double[] stencil;

    public WindowNodes(int degree, bool local)
    {
        (Degree, this.local) = (degree, local && degree > 0);
        Nodes = ChebyshevNodes.Gauss(this.local ? Math.Max(LocalStencil, Oversampling * (degree + 1)) - 1 : degree);
        int count = this.local ? LocalStencil : Nodes.Length;
        stencil = new double[2 * count];
        for (int node = 0; node < count; node++)
        {
            stencil[node] = this.local ? node : Nodes[node];
            stencil[count + node] = !this.local ? (1 - (2 * (node % 2))) * Math.Sin(Math.PI * (Math.Min(node, count - 1 - node) + 0.5) / count)
                : node == 0 ? 1
                : -stencil[count + node - 1] * (count - node) / node;
        }
    }

    public int Degree { get; }

    public double[] Nodes { get; }

    /// <summary>Fills each block of the target's rows with α times the source's rows at centre + scale × the other nodes, for one centre each.</summary>
    public void Interpolate(Workspace workspace, in DeviceMatrix source, in DeviceMatrix target, WindowNodes onto, double[] centres, double scale, double alpha)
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
                (places[node], places[onto.Nodes.Length + node]) = (position - first, first);
            }

            DeviceMatrix uploaded = workspace.Upload(places, 2, onto.Nodes.Length);
            workspace.Interpolate(source, target.RowRange(block * source.Rows, source.Rows), table, uploaded, alpha);
            workspace.Release(uploaded);
        }

        workspace.Release(table);
    }
}
