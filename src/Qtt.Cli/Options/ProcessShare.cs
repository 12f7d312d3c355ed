namespace Qtt.Cli.Options;

/// <summary>This process's place among those that a launcher started. Independent builds need nothing else of MPI.</summary>
internal readonly record struct ProcessShare(int Rank, int Count, int LocalRank)
{
    // Open MPI, then MPICH and Intel MPI, then srun. SLURM_NTASKS is no use: a batch script has it too, though it runs alone.
    private static readonly (string Rank, string Count, string LocalRank)[] Launchers =
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"),
        ("PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID"),
    ];

    public static ProcessShare From(Func<string, string?> environment)
    {
        foreach ((string rank, string count, string local) in Launchers.Where(names => environment(names.Rank) is not null && environment(names.Count) is not null))
        {
            int? Read(string name) => Setting.ParseCount(environment(name) ?? "");
            return Read(rank) is >= 0 and int own && Read(count) is int all && own < all
                ? new ProcessShare(own, all, Math.Max(0, Read(local) ?? Read("SLURM_LOCALID") ?? 0))
                : throw new UsageException($"{rank}={environment(rank)} is not a rank among {count}={environment(count)} processes");
        }

        return new ProcessShare(0, 1, 0);
    }
}
