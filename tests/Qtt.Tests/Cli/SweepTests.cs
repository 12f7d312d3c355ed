using System.Diagnostics;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Tests.Cli;

public sealed class SweepTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ARerunBuildsOnlyWhatIsMissingDamagedOrChanged()
    {
        const string Sweep = "sweep exp(b*x)/a --param a=-0.2:0.3:6 --param b=1,2 --bits 8 -o @out --json";
        Assert.Equal((2, 10, 0, 2), Counts(scratch.Qtt(Sweep)));
        Assert.Equal(Math.Exp(1) / 0.1, TrainFile.Read(scratch.Path("out/a=0.1_b=2.h5")).Train.Evaluate(0.5), 1e-10);
        File.Delete(scratch.Path("out/a=0.3_b=1.h5"));
        scratch.Write("out/a=0.2_b=1.h5", "damaged");
        Assert.Equal((2, 2, 8, 2), Counts(scratch.Qtt(Sweep)));
        Assert.Equal((2, 10, 0, 2), Counts(scratch.Qtt($"{Sweep} --tol 1e-6")));
        Assert.Equal(2, File.ReadAllLines(scratch.Path("out/summary.csv")).Count(line => line.Contains("missing", StringComparison.Ordinal)));

        scratch.Write("settings.csv", "b;a\n2;0,1\n3;0,1\n");
        Assert.Equal((0, 1, 1, 0), Counts(scratch.Qtt("sweep exp(b*x)/a --settings @settings.csv --bits 8 --tol 1e-6 -o @out --json")));
    }

    [Fact]
    public void SlurmSharesOnlyUnderSrun()
    {
        Dictionary<string, string> variables = new() { ["SLURM_PROCID"] = "0", ["SLURM_NTASKS"] = "8", ["SLURM_LOCALID"] = "0" };
        Assert.Equal(new ProcessShare(0, 1, 0), ProcessShare.From(variables.GetValueOrDefault));
        (variables["SLURM_STEP_NUM_TASKS"], variables["SLURM_PROCID"], variables["SLURM_LOCALID"]) = ("8", "5", "1");
        Assert.Equal(new ProcessShare(5, 8, 1), ProcessShare.From(variables.GetValueOrDefault));
    }

    [Fact]
    public void ASweepUnderMpirunSurvivesAKilledProcess()
    {
        const int Count = 120;
        string mpirun = Scratch.Program("mpirun");
        string[] sweep = scratch.Words($"sweep cos(k/(x^2+0.1)) --param k=1:4:{Count} --method clenshaw --threads 1 --device cpu -o @out --json");

        // Each rank notes its process id and then becomes the tool.
        string[] Launch(int processes) =>
            ["--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self", "--mca", "oob_tcp_if_include", "lo", "-np", $"{processes}", "sh", "-c", "echo $$ > pid$OMPI_COMM_WORLD_RANK; exec \"$@\"", "sh", "dotnet", Scratch.ToolPath, .. sweep];
        int Finished() => scratch.Files.Count(name => name.EndsWith(".h5", StringComparison.Ordinal));
        using (Process first = scratch.Start(mpirun, Launch(2)))
        {
            Assert.True(SpinWait.SpinUntil(() => first.HasExited || (Finished() >= 4 && File.Exists(scratch.Path("pid1"))), TimeSpan.FromMinutes(2)));
            Process.GetProcessById(int.Parse(File.ReadAllText(scratch.Path("pid1")), null)).Kill();
            first.WaitForExit();
        }

        int kept = Finished();
        Assert.InRange(kept, 4, Count - 1);
        var ranks = scratch.Run(mpirun, Launch(3)).Succeeded().Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => Counts(new Ran(0, line, ""))).ToArray();
        Assert.All(ranks, rank => Assert.Equal(Count / 3, rank.Built + rank.Skipped));
        Assert.Equal((Count - kept, kept), (ranks.Sum(rank => rank.Built), ranks.Sum(rank => rank.Skipped)));
        Assert.Equal(Count, File.ReadAllLines(scratch.Path("out/summary.csv")).Count(line => line.Contains(",converged,", StringComparison.Ordinal)));
    }

    private static (int Status, int Built, int Skipped, int Failed) Counts(Ran run) =>
        (run.Status, run.Json.GetProperty("built").GetInt32(), run.Json.GetProperty("skipped").GetInt32(), run.Json.GetProperty("failed").GetInt32());
}
