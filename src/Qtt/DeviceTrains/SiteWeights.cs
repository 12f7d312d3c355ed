using System.Collections.Immutable;
using Qtt.Devices.Jobs;

namespace Qtt.DeviceTrains;

/// <summary>
/// On a device each core carries a factor near 1/√(mode size), so that a train's norm is near its RMS value. The
/// factors are powers of two, chosen to keep the running product in step: a rounded 1/√2 would bias every core alike.
/// </summary>
internal sealed class SiteWeights
{
    private readonly double[] weights;
    private readonly long[] shiftsBefore;
    private SiteWeights? ofRoots;

    public SiteWeights(ImmutableArray<int> modeSizes)
    {
        ModeSizes = modeSizes;
        weights = new double[modeSizes.Length];
        shiftsBefore = new long[modeSizes.Length];
        double onesSquared = 1;
        for (int site = 0; site < weights.Length; site++)
        {
            onesSquared *= modeSizes[site];
            int shift = (Math.ILogB(onesSquared) + 1) >> 1;
            onesSquared = Math.ScaleB(onesSquared, -2 * shift);
            weights[site] = Math.ScaleB(1, -shift);
            shiftsBefore[site] = TotalShift;
            TotalShift += shift;
        }

        RmsPerNorm = 1 / Math.Sqrt(onesSquared);
    }

    public ImmutableArray<int> ModeSizes { get; }

    public int Count => weights.Length;

    /// <summary>The number of bonds that share an error: at least one.</summary>
    public int Bonds => Math.Max(1, Count - 1);

    /// <summary>The product of the weights is 2^−TotalShift.</summary>
    public long TotalShift { get; }

    /// <summary>Turns a norm on the device into an RMS value. It lies between 1/√2 and √2.</summary>
    public double RmsPerNorm { get; }

    /// <summary>For an operator's sites, the weights of the trains that it acts on.</summary>
    public SiteWeights OfRoots => ofRoots ??= new([.. ModeSizes.Select(mode => (int)Math.Round(Math.Sqrt(mode)))]);

    public JobSites ForJobs => new([.. ModeSizes], weights);

    public double this[int site] => weights[site];

    /// <summary>The product of the weights left of a site is 2^−this.</summary>
    public long ShiftBefore(int site) => shiftsBefore[site];
}
