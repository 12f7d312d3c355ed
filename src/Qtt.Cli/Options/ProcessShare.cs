using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>
/// This process's place among those that a launcher started. Independent builds need nothing else of MPI.
/// </summary>
internal readonly record struct ProcessShare(int Rank, int Count, int LocalRank, string CountVariable = "")
{
    // Open MPI, then MPICH and Intel MPI, then srun.
    // SLURM_NTASKS is no use: a batch script has it too, though it runs alone.
    private static readonly VariableNames[] Launchers =
    [
        new("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"),
        new("PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"),
        new("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID"),
    ];

    public static ProcessShare From(Func<string, string?> environment)
    {
        bool IsSet(string name) => environment(name) is not null;
        int? Read(string name) => TextValues.Count(environment(name) ?? "");
        string Quote(string name) => $"{name}={environment(name)}";

        VariableNames? names = Launchers.FirstOrDefault(launcher => IsSet(launcher.Rank) && IsSet(launcher.Count));
        if (names is null)
        {
            return new ProcessShare(0, 1, 0);
        }

        if (Read(names.Rank) is not int rank || Read(names.Count) is not int count || rank < 0 || rank >= count)
        {
            throw new QttInputException($"{Quote(names.Rank)} is not a rank among {Quote(names.Count)} processes");
        }

        int localRank = Read(names.LocalRank) ?? Read("SLURM_LOCALID") ?? 0;
        return new ProcessShare(rank, count, Math.Max(0, localRank), names.Count);
    }

    /// <summary>Whether no launcher has given it a place, and so a card.</summary>
    public bool IsAlone => CountVariable.Length == 0;

    public bool Owns(int index) => index % Count == Rank;

    private sealed record VariableNames(string Rank, string Count, string LocalRank);
}
