using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>
/// Follows the digit prefixes along which a train's partial product is longest. With right-orthogonal cores these hold
/// the most mass, and end at a large entry (Chertkov and others, "Optimization of functions given in the tensor train
/// format").
/// </summary>
internal static class PeakSearch
{
    /// <summary>
    /// The logarithm of the longest partial product found left of each site, and the digits of the best whole one.
    /// </summary>
    public static (double[] LogLengths, int[] Digits) Follow(Core[] cores, int beamWidth)
    {
        double[] logLengths = new double[cores.Length + 1];
        int[][] choices = new int[cores.Length][];
        HostMatrix beam = new([1], 1, 1);
        for (int site = 0; site < cores.Length; site++)
        {
            Core core = cores[site];
            HostMatrix branches = (beam * core.Wide).Reshaped(beam.Rows * core.Mode, core.RightRank);
            int[] order = [.. Enumerable.Range(0, branches.Rows)];
            double[] keys = [.. order.Select(row => -Summed.Length(branches.Row(row)))];
            Array.Sort(keys, order);
            choices[site] = order;
            double longest = -keys[0];
            logLengths[site + 1] = logLengths[site] + Math.Log(longest);
            beam = HostMatrix.Zeros(Math.Min(beamWidth, branches.Rows), core.RightRank);
            if (longest > 0)
            {
                for (int row = 0; row < beam.Rows; row++)
                {
                    TensorPrimitives.Divide<double>(branches.Row(order[row]), longest, beam.Row(row));
                }
            }
        }

        return (logLengths, TraceBack(cores, choices));
    }

    /// <summary>The digits of the first prefix of a beam, from the (row, digit) choices at each site.</summary>
    public static int[] TraceBack(Core[] cores, int[][] choices)
    {
        int[] digits = new int[cores.Length];
        int row = 0;
        for (int site = cores.Length - 1; site >= 0; site--)
        {
            (row, digits[site]) = Math.DivRem(choices[site][row], cores[site].Mode);
        }

        return digits;
    }
}
