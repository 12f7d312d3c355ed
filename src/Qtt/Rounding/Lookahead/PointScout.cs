using Qtt.Devices;

namespace Qtt.Rounding;

/// <summary>
/// Weights points on a card as <see cref="RarePoints"/> would, at padded ranks and with no word to the host. Every
/// point gets a row of the carry, which is zero unless it passes the cap.
/// </summary>
/// <param name="workspace">Holds the sweep's matrices.</param>
/// <param name="values">The basis functions at the points followed, in the planes. It takes them over.</param>
internal sealed class PointScout(Workspace workspace, DeviceMatrix values) : IDisposable
{
    // Every direction of an orthonormal basis reaches about 1 at some point, so what is far below that is padding.
    private const double LeastSquare = 1e-4;

    private readonly Workspace planes = workspace.Planes;

    /// <summary>In a new matrix.</summary>
    public DeviceMatrix Weighted(in DeviceMatrix carry, double logCap)
    {
        using Held mixing = new(planes.Allocate(values.Rows, values.Columns), planes);
        planes.Padding!.WeighRows(values, mixing.Matrix, Math.Exp(2 * logCap));
        return RarePoints.WithSums(workspace, carry, mixing.Matrix);
    }

    /// <summary>The basis has columns (digit, row of the carry before its weights).</summary>
    public void Pass(in DeviceMatrix basis, int mode)
    {
        using Held acting = workspace.Acting(basis.Reshaped(basis.Rows * mode, basis.Columns / mode));
        DeviceMatrix candidates = RarePoints.Extended(planes, values, acting.Matrix, mode);
        DeviceMatrix chosen = SpanningRows.All(planes, candidates, LeastSquare);
        planes.Release(values);
        values = planes.Allocate(chosen.Columns, candidates.Columns);
        planes.PickRows(candidates, chosen, values);
        planes.Release(candidates, chosen);
    }

    public void Dispose() => planes.Release(values);
}
