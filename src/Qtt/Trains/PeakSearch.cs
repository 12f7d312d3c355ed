using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Follows the digit prefixes along which a train's partial product is longest.</summary>
internal static class PeakSearch
{
    private const int BeamWidth = 8;

    /// <summary>For the bond left of each site, the longest partial product found.</summary>
    public static double[] LeftPeaks(Core[] cores)
    {
        double[] peaks = new double[cores.Length];
        peaks[0] = 1;
        HostMatrix beam = new([1], 1, 1);
        for (int site = 0; site < cores.Length - 1; site++)
        {
            Core core = cores[site];
            HostMatrix branches = (beam * core.Wide).Reshaped(beam.Rows * core.Mode, core.RightRank);
            int[] order = [.. Enumerable.Range(0, branches.Rows)];
            double[] keys = [.. order.Select(row => -TensorPrimitives.Norm<double>(branches.Row(row)))];
            Array.Sort(keys, order);
            peaks[site + 1] = -keys[0];
            beam = HostMatrix.Zeros(Math.Min(BeamWidth, branches.Rows), core.RightRank);
            for (int row = 0; row < beam.Rows; row++)
            {
                branches.Row(order[row]).CopyTo(beam.Row(row));
            }
        }

        return peaks;
    }
}
