using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>A <see cref="PackedTrain"/> on the host.</summary>
internal sealed record PackedCores(double[] Values, int[] Ranks)
{
    /// <summary>From cores that are dense in (right, digit, left), and do not yet carry their weights.</summary>
    public static PackedCores Of(IReadOnlyList<Core> mirrored, JobSites sites)
    {
        double[] values = new double[mirrored.Sum(core => core.Values.Length)];
        int next = 0;
        for (int site = 0; site < sites.Count; site++)
        {
            foreach (double value in mirrored[site].Values)
            {
                values[next] = value * sites.Weights[site];
                next++;
            }
        }

        return new PackedCores(values, [.. mirrored.Select(core => core.RightRank), 1]);
    }

    public static PackedCores Ones(JobSites sites) =>
        new(
            [.. sites.Modes.SelectMany((mode, site) => Enumerable.Repeat(sites.Weights[site], mode))],
            [.. Enumerable.Repeat(1, sites.Count + 1)]
        );

    /// <summary>Each core in an allocation of its own.</summary>
    public DeviceCore[] Upload(Workspace workspace, JobSites sites)
    {
        DeviceCore[] cores = new DeviceCore[sites.Count];
        int next = 0;
        for (int site = 0; site < cores.Length; site++)
        {
            DeviceMatrix memory = workspace.Upload(
                Values.AsSpan(next),
                Ranks[site + 1],
                sites.Modes[site] * Ranks[site]
            );
            cores[site] = DeviceCore.OfBasis(memory, sites.Modes[site]);
            next += memory.Count;
        }

        return cores;
    }
}

/// <summary>One series, and the two rows that mix its expansion's arguments into its own G and 1.</summary>
internal sealed record PatchSeries(double[] Entry, BondCut EntryCut, double[] Coefficients, BondCut StepCut);

/// <summary>
/// Clenshaw recursions on the same sites, all described on the host. The result is one train with a function for each.
/// </summary>
/// <param name="Fused">The sites.</param>
/// <param name="Arguments">The trains whose functions the entries mix.</param>
/// <param name="Table">See <see cref="JobSteps"/>.</param>
/// <param name="Series">The recursions.</param>
internal sealed record Expansion(FusedSites Fused, PackedCores[] Arguments, double[] Table, PatchSeries[] Series)
{
    /// <summary>What a join may drop at a bond, for each function that it holds, in squares.</summary>
    public double JoinCut { get; init; }

    /// <summary>A last rounding by SVD on the plain sites, which also drops the round-off of the steps.</summary>
    public BondCut? Finish { get; init; }

    public int MaxRank { get; init; } = int.MaxValue;

    /// <summary>See <see cref="TrainJob.MayDecline"/>.</summary>
    public bool MayDecline { get; init; }

    /// <summary>The roundings of its recursions.</summary>
    public int Roundings => Series.Sum(series => series.Coefficients.Length + 1);

    public JobSites Sites => Fused.Sites;

    public JobSites SitesOfResult => Finish is null ? Fused.Sites : Fused.Plain;
}

/// <summary>An expansion's train, and how its last job went. The noise is that of all its jobs.</summary>
internal sealed record Expanded(PackedCores Cores, JobResult Result);

/// <summary>Runs the expansions of many builds together. A build waits for it without holding a thread.</summary>
internal interface ISharedExpander
{
    /// <summary>A result is null if its expansion was declined.</summary>
    Task<Expanded?[]> Run(IReadOnlyList<Expansion> expansions);
}
