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
    /// Prefixes that are chosen with no look ahead miss a peak by a little in each variable. Past so many sites, those
    /// misses compound to a factor that matters.
    /// </summary>
    public const int LongTrain = 128;

    // Enough where lengths are needed only to within a factor of a few.
    private const int RoughBeamWidth = 8;

    /// <summary>The logarithm of the longest partial product left of each site, in any gauge.</summary>
    public static double[] LogLengths(Core[] cores)
    {
        double[] byLength = Follow(cores, RoughBeamWidth).LogLengths;
        if (cores.Length <= LongTrain)
        {
            return byLength;
        }

        HostMatrix[] grams = SuffixGrams(cores);
        double[] byMass = Follow(cores, RoughBeamWidth, (branches, site) => branches * grams[site + 1]).LogLengths;
        return [.. byLength.Zip(byMass, Math.Max)];
    }

    /// <summary>
    /// The logarithm of the longest partial product found left of each site, and the digits of the best whole one.
    /// </summary>
    public static (double[] LogLengths, int[] Digits) Follow(Core[] cores, int beamWidth) =>
        Follow(cores, beamWidth, (branches, _) => branches);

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

    /// <summary>A prefix ranks by the product of its row with that row's dual.</summary>
    private static (double[] LogLengths, int[] Digits) Follow(
        Core[] cores,
        int beamWidth,
        Func<HostMatrix, int, HostMatrix> dualsOf
    )
    {
        double[] logLengths = new double[cores.Length + 1];
        int[][] choices = new int[cores.Length][];
        HostMatrix beam = new([1], 1, 1);
        for (int site = 0; site < cores.Length; site++)
        {
            Core core = cores[site];
            HostMatrix branches = (beam * core.Wide).Reshaped(beam.Rows * core.Mode, core.RightRank);
            HostMatrix duals = dualsOf(branches, site);
            int[] order = [.. Enumerable.Range(0, branches.Rows)];
            double[] keys = [.. order.Select(row => -Summed.Products(branches.Row(row), duals.Row(row)))];
            Array.Sort(keys, order);
            choices[site] = order;
            double longest = order.Max(row => Summed.Length(branches.Row(row)));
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

    /// <summary>For the bond left of each site, the Gram matrix of the functions right of it, up to scale.</summary>
    private static HostMatrix[] SuffixGrams(Core[] cores)
    {
        HostMatrix[] grams = new HostMatrix[cores.Length + 1];
        grams[^1] = new([1], 1, 1);
        for (int site = cores.Length - 1; site > 0; site--)
        {
            // Σ_s A_s·gram·A_sᵀ
            Core core = cores[site];
            HostMatrix half = (core.Tall * grams[site + 1]).Reshaped(core.LeftRank, core.Mode * core.RightRank);
            grams[site] = half * core.Wide.Transposed;
            ExactAlgebra.TakeExponent(grams[site].Values);
        }

        return grams;
    }
}
