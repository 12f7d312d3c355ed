using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>Singular values of the small matrices that describe a normal density.</summary>
internal static class Spectrum
{
    /// <summary>
    /// Those above a threshold, the largest first, with their left vectors as rows. The matrix is dense.
    /// </summary>
    public static (HostMatrix Vectors, double[] Values) Of(Workspace workspace, HostMatrix matrix, double least)
    {
        if (!(Summed.Length(matrix.Values) > least))
        {
            return (HostMatrix.Zeros(0, matrix.Rows), []);
        }

        DeviceMatrix uploaded = workspace.Upload(matrix.Values, matrix.Rows, matrix.Columns);
        (DeviceMatrix basis, DeviceMatrix weights, _) = workspace.Split(Factorization.Svd, uploaded, new Cut(least, 0));
        HostMatrix vectors = new(workspace.Download(basis), basis.Rows, basis.Columns);
        double[] values = [.. workspace.Download(weights).Chunk(weights.Columns).Select(row => Summed.Length(row))];
        workspace.Release(uploaded, basis, weights);
        return (vectors, values);
    }
}
