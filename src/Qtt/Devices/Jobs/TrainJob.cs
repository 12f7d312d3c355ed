namespace Qtt.Devices.Jobs;

/// <summary>The sites that a job's trains share. Each core carries its site's weight as a factor.</summary>
internal sealed record JobSites(int[] Modes, double[] Weights)
{
    public int Count => Modes.Length;
}

/// <summary>
/// Several functions that share cores: Ranks[0] counts them. The cores follow one another in the device's memory, each
/// dense in (right, digit, left).
/// </summary>
internal sealed record PackedTrain(long Offset, int[] Ranks)
{
    /// <summary>The offsets of the cores that lie elsewhere, and take no room among the others.</summary>
    public long?[]? Borrowed { get; init; }

    public int CoreLength(JobSites sites, int site) => Ranks[site] * sites.Modes[site] * Ranks[site + 1];

    public int Length(JobSites sites)
    {
        int length = 0;
        for (int site = 0; site < sites.Count; site++)
        {
            length = checked(length + CoreLength(sites, site));
        }

        return length;
    }
}

/// <summary>What a rounding may drop at each bond: Early in its first sweep, the rest in its second.</summary>
internal readonly record struct BondCut(double Early, double Absolute, double Relative = 0);

/// <summary>
/// A recursion on the pair (u, v), from the last coefficient to the first. A step mixes five functions by two rows of
/// the table: c·1, G·u, G·v, u and v. The step of degree k takes the k-th pair of rows, or else the last; that of
/// degree 0 keeps only u.
/// </summary>
internal sealed record JobSteps(PackedTrain Ones, DeviceMatrix Table, double[] Coefficients, BondCut Cut)
{
    public const int Mixed = 5;
}

/// <summary>
/// Work that one group of threads can do alone. First the inputs' functions are rounded into one train. If there are
/// steps, those must be G and 1, and the result is the recursion's.
/// </summary>
internal sealed record TrainJob(JobSites Sites, PackedTrain[] Inputs, BondCut Cut)
{
    /// <summary>A dense matrix whose rows mix the inputs' functions; without one, all are kept as they are.</summary>
    public DeviceMatrix? Entry { get; init; }

    public JobSteps? Steps { get; init; }

    /// <summary>Whether the first rounding finds the lowest ranks, which is slower.</summary>
    public bool BySvd { get; init; }

    public int MaxRank { get; init; } = int.MaxValue;

    /// <summary>Whether a device may hand it back undone, if it proves too wide for one group.</summary>
    public bool MayDecline { get; init; }
}

/// <summary>
/// A left-orthogonal train, which the caller releases, and the summed norms that each sweep dropped: in the steps, if
/// there were any. Noise is the norm of the round-off at each bond.
/// </summary>
internal sealed record JobResult(PackedTrain Train, double EarlyLoss, double Loss, double Noise, bool WasCapped)
{
    public DeviceMatrix Memory(JobSites sites) => DeviceMatrix.Dense(Train.Offset, 1, Train.Length(sites));
}
