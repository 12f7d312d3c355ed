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
        Assert.Equal(new Counts(Status: 2, Built: 10, Skipped: 0, Failed: 2), Run(Sweep));
        TensorTrain member = TrainFile.Read(scratch.Path("out/a=0.1_b=2.h5")).Train;
        Assert.Equal(Math.Exp(1) / 0.1, member.Evaluate(0.5), 1e-10);

        File.Delete(scratch.Path("out/a=0.3_b=1.h5"));
        scratch.Write("out/a=0.2_b=1.h5", "damaged");
        Assert.Equal(new Counts(Status: 2, Built: 2, Skipped: 8, Failed: 2), Run(Sweep));
        Assert.Equal(new Counts(Status: 2, Built: 10, Skipped: 0, Failed: 2), Run($"{Sweep} --tol 1e-6"));
        Assert.Equal(2, SummaryLinesWith("missing"));

        const string FromFile = "sweep exp(b*x)/a --settings @settings.csv --bits 8 --tol 1e-6 -o @out --json";
        scratch.Write("settings.csv", "b;a\n2;0,1\n3;0,1\n");
        Assert.Equal(new Counts(Status: 0, Built: 1, Skipped: 1, Failed: 0), Run(FromFile));
    }

    [Fact]
    public void SlurmSharesOnlyUnderSrun()
    {
        Dictionary<string, string> variables = new()
        {
            ["SLURM_PROCID"] = "0",
            ["SLURM_NTASKS"] = "8",
            ["SLURM_LOCALID"] = "0",
        };
        Assert.Equal(new ProcessShare(0, 1, 0), ProcessShare.From(variables.GetValueOrDefault));

        variables["SLURM_STEP_NUM_TASKS"] = "8";
        variables["SLURM_PROCID"] = "5";
        variables["SLURM_LOCALID"] = "1";
        Assert.Equal(new ProcessShare(5, 8, 1, "SLURM_STEP_NUM_TASKS"), ProcessShare.From(variables.GetValueOrDefault));
    }

    [Fact]
    public void AProcessSaysWhichShareItTookAndWhatIsMissing()
    {
        const string Sweep = "sweep sin(k*x) --param k=1:8:8 --bits 6 -o @out";
        scratch.Environment["SLURM_PROCID"] = "0";
        scratch.Environment["SLURM_STEP_NUM_TASKS"] = "4";
        string alone = scratch.Qtt(Sweep).Succeeded().Errors;
        Assert.Contains("process 1 of 4 took 2 of the 8 settings; 6 of the other", alone);
        Assert.Contains("unset SLURM_STEP_NUM_TASKS", alone);

        scratch.Environment.Remove("SLURM_STEP_NUM_TASKS");
        Assert.Empty(scratch.Qtt(Sweep).Succeeded().Errors);
        Assert.Equal(8, FinishedFiles());
    }

    [Fact(Explicit = true)]
    public void ASweepUnderMpirunSurvivesAKilledProcess()
    {
        const int Count = 120;
        string mpirun = Scratch.Program("mpirun");
        string sweep =
            $"sweep cos(k/(x^2+0.1)) --param k=1:4:{Count} --method clenshaw --threads 1 --device cpu -o @out --json";
        using (Process first = scratch.Start(mpirun, MpirunArguments(processes: 2, sweep)))
        {
            KillRankOneMidway(first);
        }

        int kept = FinishedFiles();
        Assert.InRange(kept, 4, Count - 1);

        Ran second = scratch.Run(mpirun, MpirunArguments(processes: 3, sweep)).Succeeded();
        Counts[] ranks = [.. second.Lines.Select(line => Counts.Of(second with { Output = line }))];
        Assert.All(ranks, rank => Assert.Equal(Count / 3, rank.Built + rank.Skipped));
        Assert.Equal(Count - kept, ranks.Sum(rank => rank.Built));
        Assert.Equal(kept, ranks.Sum(rank => rank.Skipped));
        Assert.Equal(Count, SummaryLinesWith(",converged,"));
    }

    private string[] MpirunArguments(int processes, string command)
    {
        string[] launcher = ["--allow-run-as-root", "--oversubscribe", "-np", $"{processes}"];
        string[] loopbackOnly = ["--mca", "btl", "self", "--mca", "oob_tcp_if_include", "lo"];

        // Each rank notes its process id and then becomes the tool.
        string[] shell = ["sh", "-c", "echo $$ > pid$OMPI_COMM_WORLD_RANK; exec \"$@\"", "sh"];
        return [.. launcher, .. loopbackOnly, .. shell, "dotnet", Scratch.ToolPath, .. scratch.Words(command)];
    }

    private void KillRankOneMidway(Process mpirun)
    {
        string idFile = scratch.Path("pid1");
        bool IsMidway() => FinishedFiles() >= 4 && File.Exists(idFile);
        Assert.True(SpinWait.SpinUntil(() => mpirun.HasExited || IsMidway(), TimeSpan.FromMinutes(2)));

        int id = int.Parse(File.ReadAllText(idFile), null);
        Process.GetProcessById(id).Kill();
        mpirun.WaitForExit();
    }

    private Counts Run(string command) => Counts.Of(scratch.Qtt(command));

    private int FinishedFiles() => scratch.Files.Count(name => name.EndsWith(".h5", StringComparison.Ordinal));

    private int SummaryLinesWith(string text) =>
        File.ReadAllLines(scratch.Path("out/summary.csv")).Count(line => line.Contains(text, StringComparison.Ordinal));

    private sealed record Counts(int Status, int Built, int Skipped, int Failed)
    {
        public static Counts Of(Ran run)
        {
            int Count(string key) => run.Json(key).GetInt32();
            return new Counts(run.Status, Count("built"), Count("skipped"), Count("failed"));
        }
    }
}
