using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class SweepCommand : ToolCommand
{
    // Results are held in memory this many at a time. Each is on disk as soon as it is built.
    private const int BuildsInChunk = 512;

    private readonly FormulaSettings formula;
    private readonly SweepSettings sweep;
    private readonly Setting output;

    public SweepCommand(Terminal terminal)
        : base("sweep", "Build a formula for each setting of its parameters. Under mpirun or srun, each process takes its share.", terminal)
    {
        formula = new FormulaSettings(this, ArgumentArity.ExactlyOne, "NAME=A:B:COUNT|V1,V2,...");
        sweep = new SweepSettings(this, formula.Parameters);
        output = new Setting(this, "--output", "FOLDER", "Gets a .h5 for each setting, and summary.csv. A rerun builds only what is missing or changed.", "-o");
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        FormulaJob job = formula.ReadWithoutParameters(parsed, Terminal);
        List<IReadOnlyDictionary<string, double>> all = sweep.Read(parsed);
        ProcessShare share = ProcessShare.From(Terminal.Environment);
        using Device device = GpuDevices.Open(formula.Method.DeviceName(parsed), share.LocalRank);
        SweepFolder folder = new(output.RequiredText(parsed), job.Formula, job.Grid, job.Inputs, job.Options);

        // The share is of all settings, not of the missing ones, which other processes are changing.
        int[] mine = [.. Enumerable.Range(0, all.Count).Where(index => index % share.Count == share.Rank)];
        int[] wanted = [.. mine.Where(index => Terminal.Cancellation.IsCancellationRequested || folder.Find(all[index]) is null)];
        (Dictionary<int, Exception> errors, DeviceStats stats) = Build(job with { Options = job.Options with { Device = device } }, all, wanted, folder);
        IReadOnlyList<BuildReport?> reports = folder.WriteSummary(all);
        int unconverged = mine.Count(index => reports[index] is { Converged: false });
        Print(
            parsed,
            json =>
            {
                json.WriteNumber("built", wanted.Length - errors.Count);
                json.WriteNumber("skipped", mine.Length - wanted.Length);
                json.WriteNumber("failed", errors.Count);
                json.WriteNumber("notConverged", unconverged);
                ReportJson.Write(json, stats);
            },
            () =>
            {
                Terminal.Table([["file", "status", "method", "rank", "relative RMS error"], .. mine.Select(index => Row(Path.GetFileName(folder.PathOf(all[index])), reports[index], Array.BinarySearch(wanted, index) >= 0))]);
                Terminal.Output.WriteLine($"{wanted.Length - errors.Count} built, {mine.Length - wanted.Length} skipped, {errors.Count} failed; see {Terminal.Plain(folder.SummaryPath)}");
            });
        foreach (int index in mine.Where(index => errors.ContainsKey(index) || reports[index] is { Converged: false }))
        {
            Terminal.Say($"{Path.GetFileNameWithoutExtension(folder.PathOf(all[index]))}: {errors.GetValueOrDefault(index)?.Message ?? $"not converged: {reports[index]?.Advice}"}");
        }

        return errors.Count > 0 ? errors.Values.Min(error => Tool.Classify(error).Status) : unconverged > 0 ? ExitStatus.NotConverged : ExitStatus.Done;
    }

    private static string?[] Row(string file, BuildReport? report, bool isNew) => report is null
        ? [file, "failed", "", "", ""]
        : [file, (isNew ? "built" : "skipped") + (report.Converged ? "" : ", not converged"), report.Method, $"{report.MaxRank}", $"{report.Error.RelativeRms:0.0e+0}"];

    private (Dictionary<int, Exception> Errors, DeviceStats Stats) Build(FormulaJob job, List<IReadOnlyDictionary<string, double>> all, int[] wanted, SweepFolder folder)
    {
        Dictionary<int, Exception> errors = [];
        DeviceStats stats = new();
        using ProgressBar bar = new(Terminal);
        int done = 0;
        foreach (int[] chunk in wanted.Chunk(BuildsInChunk))
        {
            BuildBatch batch = BuildBatch.Run(
                chunk,
                (index, options) =>
                {
                    BuildResult result = (job with { Options = options with { Parameters = all[index] } }).Run(null, Terminal.Cancellation);
                    folder.Write(all[index], result);
                    bar.Show("sweep", Interlocked.Increment(ref done), wanted.Length);
                    return result;
                },
                job.Options,
                Terminal.Cancellation);
            stats += batch.DeviceStats;
            foreach ((int index, BatchItem item) in chunk.Zip(batch.Items))
            {
                if (item.Error is { } error)
                {
                    // A mistyped formula is every member's error, and is said once.
                    errors[index] = error is FormulaException ? throw error : error;
                }
            }

            batch.Items.Select(item => item.Result?.Report).OfType<BuildReport>().SelectMany(ReportView.DeviceRemarks).Distinct().ToList().ForEach(Terminal.Say);
        }

        return (errors, stats);
    }
}
