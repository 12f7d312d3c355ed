using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.DeviceTrains;

/// <summary>
/// A train in a workspace: its value is 2^Exponent times the product of its cores without their site weights.
/// </summary>
/// <param name="workspace">Holds the cores.</param>
/// <param name="sites">The weights that the cores carry.</param>
/// <param name="cores">Owned, and released on disposal.</param>
/// <param name="exponent">The binary scale.</param>
/// <param name="size">See <see cref="Size"/>.</param>
/// <param name="leftBound">See <see cref="LeftBound"/>.</param>
/// <param name="logLeftLengths">See <see cref="LogLeftLengths"/>.</param>
internal sealed class DeviceTrain(
    Workspace workspace,
    SiteWeights sites,
    DeviceCore[] cores,
    long exponent,
    double size,
    double leftBound,
    double[]? logLeftLengths = null
) : IDisposable
{
    // Copying a larger core out of a gathered row would take the host several waits' time.
    private const int LargestGathered = 1 << 16;

    public SiteWeights Sites { get; } = sites;

    public DeviceCore[] Cores { get; } = cores;

    public long Exponent { get; } = exponent;

    /// <summary>The cores' norm after a rounding. Before one, their size without any cancellation.</summary>
    public double Size { get; } = size;

    /// <summary>
    /// How much the part left of a bond can stretch a vector: 1 in a left-orthogonal gauge, ∞ if unknown.
    /// </summary>
    public double LeftBound { get; } = leftBound;

    /// <summary>
    /// For an operator, the most entries in a row or a column of its parts left of a bond; ∞ if unknown.
    /// </summary>
    public double Fill { get; set; } = double.PositiveInfinity;

    public WideNumber Rms => new(Size * Sites.RmsPerNorm, Exponent);

    public int MaxRank { get; } = cores.Max(core => core.RightRank);

    /// <summary>
    /// For the bond left of each site, the logarithm of the largest length that the vector of left functions reaches at
    /// a point. It is searched for, unless the sweep that made the train has followed it.
    /// </summary>
    public double[] LogLeftLengths => logLeftLengths ??= PeakSearch.LogLengths(AsRealCores());

    /// <summary>Cores one after another in a new row, as the host has them: without their site weights.</summary>
    public static DeviceMatrix Gathered(Workspace workspace, DeviceCore[] cores, Func<int, double> weightOf)
    {
        long[] starts = CoreShape.StartsOf(cores.Select(core => core.Shape));
        DeviceMatrix gathered = workspace.Allocate(1, starts[^1]);
        workspace.Batch(cores.Length, 0, Gather);
        return gathered;

        void Gather(int index)
        {
            DeviceCore core = cores[index];
            DeviceCore target = core with { Offset = gathered.Offset + starts[index], IsMirrored = false };
            for (int digit = 0; digit < core.Mode; digit++)
            {
                workspace.Copy(core.Slice(digit), target.Slice(digit), 1 / weightOf(index));
            }
        }
    }

    /// <summary>Cores on the host, without their site weights.</summary>
    public static Core[] Download(Workspace workspace, DeviceCore[] cores, Func<int, double> weightOf)
    {
        // A card's small cores are gathered first, so that the host waits once for a run of them.
        bool Joins(int site) => workspace.WaitsAreCostly && cores[site].Shape.Count <= LargestGathered;

        List<Core> fetched = new(cores.Length);
        while (fetched.Count < cores.Length)
        {
            int first = fetched.Count;
            int count = Math.Max(1, Enumerable.Range(first, cores.Length - first).TakeWhile(Joins).Count());
            DeviceCore[] run = cores[first..(first + count)];
            DeviceMatrix gathered = Gathered(workspace, run, index => weightOf(first + index));
            double[] values = workspace.Download(gathered, GC.AllocateUninitializedArray<double>(gathered.Columns));
            workspace.Release(gathered);
            fetched.AddRange(CoreShape.Split(values, Array.ConvertAll(run, core => core.Shape)));
        }

        return [.. fetched];
    }

    /// <summary>The train on the host, without its site weights.</summary>
    public BalancedTrain Download() => new(Download(workspace, Cores, site => Sites[site]), Exponent);

    /// <summary>The mean of conj(this) × other, and whether it stayed far from the ends of a double's range.</summary>
    public (WideComplex Mean, bool IsInRange) MeanProduct(DeviceTrain other)
    {
        // It starts from the end at which this train's cores lie in memory as a sweep's bases do.
        bool isSwept = Cores[0].IsMirrored;
        IEnumerable<DeviceCore> InTurn(DeviceCore[] all) =>
            isSwept ? all : Enumerable.Reverse(all).Select(core => core.Mirrored);

        DeviceMatrix carry = workspace.Identity(1);
        foreach ((DeviceCore own, DeviceCore others) in InTurn(Cores).Zip(InTurn(other.Cores)))
        {
            DeviceMatrix unfolded = others.Absorb(workspace, carry);
            workspace.Release(carry);
            carry = workspace.Coefficients(own.Memory.Reshaped(own.RightRank, unfolded.Rows), unfolded);
            workspace.Release(unfolded);
        }

        using Held acting = workspace.Acting(carry);
        double[] product = workspace.Planes.Download(acting.Matrix);
        workspace.Release(carry);
        WideNumber Mean(double sum) => new(sum * Sites.RmsPerNorm * Sites.RmsPerNorm, Exponent + other.Exponent);

        WideComplex mean = new(Mean(product[0]), workspace.Parts == 1 ? null : Mean(product[2]));
        return (mean, !ExactAlgebra.IsExtreme(Summed.Squares(product)));
    }

    public void Dispose()
    {
        foreach (DeviceCore core in Cores)
        {
            workspace.Release(core.Memory);
        }
    }

    /// <summary>Paired cores give a complex vector's own length.</summary>
    private Core[] AsRealCores() =>
        (workspace is ComplexWorkspace complex ? complex.Download(this).Paired() : Download()).Cores;
}
