using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// What the rest of a real train makes of a change in one core. It takes triangular factors, since Gram matrices would
/// lose whatever is below 1e-8.
/// </summary>
internal sealed class Gauge : IDisposable
{
    private readonly Workspace host = Device.Cpu.Open(WorkspaceLimits.Default with { Threads = 1 });
    private readonly HostMatrix[] lefts;
    private readonly HostMatrix[] rights;

    public Gauge(Core[] cores)
    {
        lefts = Triangles(cores);
        rights = Triangles(Core.Mirrored(cores));
    }

    /// <summary>
    /// anything × the bond left of a site. It stands for all cores before that, but for a common factor.
    /// </summary>
    public HostMatrix Before(int site) => lefts[site];

    /// <summary>The bond right of a site × anything, likewise.</summary>
    public HostMatrix After(int site) => rights[^(site + 1)].Transposed;

    /// <summary>The R of a dense matrix's QR factorization, with its columns in their first order.</summary>
    public HostMatrix Triangle(HostMatrix tall)
    {
        DeviceMatrix matrix = host.Upload(tall.Values, tall.Rows, tall.Columns);
        DeviceMatrix triangle = host.Allocate(Math.Min(tall.Rows, tall.Columns), tall.Columns);
        int rank = host.Await(host.Factorize(Factorization.Qr, matrix, null, triangle, new Cut(0, 0))).Rank;
        HostMatrix result = new(host.Download(triangle.RowRange(0, rank)), rank, tall.Columns);
        host.Release(matrix, triangle);
        return result;
    }

    public void Dispose() => host.Dispose();

    private HostMatrix[] Triangles(Core[] cores)
    {
        List<HostMatrix> triangles = [new([1], 1, 1)];
        foreach (Core core in cores[..^1])
        {
            HostMatrix next = Triangle(
                (triangles[^1] * core.Wide).Reshaped(triangles[^1].Rows * core.Mode, core.RightRank)
            );
            TensorPrimitives.Divide<double>(
                next.Values,
                Math.Max(Summed.Length(next.Values), double.Epsilon),
                next.Values
            );
            triangles.Add(next);
        }

        return [.. triangles];
    }
}
