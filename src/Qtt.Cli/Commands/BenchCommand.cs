using System.CommandLine;
using System.Diagnostics;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class BenchCommand : BuildingCommand
{
    private const int DefaultRepeats = 5;

    // Long enough for the runtime to have optimized what a short build uses.
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1);

    private readonly FormulaSettings settings;
    private readonly Setting repeat;

    public BenchCommand(Terminal terminal)
        : base("bench", "Time warm builds of a formula; without one, run the standard suite on each of --device A,B,...", terminal)
    {
        settings = new FormulaSettings(this, ArgumentArity.ZeroOrOne);
        repeat = new Setting(this, "--repeat", "N", $"Timed builds, after a warm-up; the median is reported. [default: {DefaultRepeats}]");
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        int repeats = (repeat.Count(parsed) ?? DefaultRepeats) is >= 1 and var count ? count : throw new UsageException("--repeat must be at least 1");
        if (settings.Formula(parsed) is null)
        {
            return RunSuite(parsed, repeats);
        }

        FormulaJob job = settings.Read(parsed, Terminal);
        string? path = OutputPath(parsed);
        using Device device = settings.Method.OpenDevice(parsed);
        (TensorTrain train, BuildReport report) = Time(job with { Options = job.Options with { Device = device } }, repeats);
        return Deliver(parsed, path, train, report);
    }

    /// <summary>Each build starts again from the formula's text, and shares only compiled code with the others.</summary>
    private (TensorTrain Train, BuildReport Report) Time(FormulaJob job, int repeats)
    {
        long start = Stopwatch.GetTimestamp();
        TensorTrain train;
        do
        {
            train = job.Run(null, Terminal.Cancellation).Train;
        }
        while (Stopwatch.GetElapsedTime(start) < WarmUp);

        BuildReport[] reports = [.. Enumerable.Range(0, repeats).Select(_ => job.Run(null, Terminal.Cancellation).Report).OrderBy(report => report.Seconds)];
        return (train, reports[repeats / 2] with { Seconds = (reports[(repeats - 1) / 2].Seconds + reports[repeats / 2].Seconds) / 2 });
    }

    private ExitStatus RunSuite(ParseResult parsed, int repeats)
    {
        BuildOptions options = settings.Method.Read(parsed);
        List<(string Case, string Hardware, BuildReport Report)> rows = [];
        using (ProgressBar bar = new(Terminal))
        {
            foreach (string name in settings.Method.DeviceName(parsed).Split(','))
            {
                using Device device = GpuDevices.Open(name);
                foreach ((int index, StandardCase item) in StandardCase.For(options.Method).Index())
                {
                    bar.Show($"{item.Name} on {name}", index, StandardCase.For(options.Method).Count());
                    rows.Add((item.Name, device.Description, Time(new FormulaJob(item.Formula, item.Grid, new Dictionary<string, TensorTrain>(), options with { Tolerance = item.Tolerance, Device = device }), repeats).Report));
                }
            }
        }

        Print(
            parsed,
            json => json.WriteObjects("cases", rows, row =>
            {
                json.WriteString("name", row.Case);
                ReportJson.Write(json, row.Report);
            }),
            () => PrintTable(rows, repeats));
        return rows.TrueForAll(row => row.Report.Converged) ? ExitStatus.Done : ExitStatus.NotConverged;
    }

    /// <summary>Markdown, to paste into a report.</summary>
    private void PrintTable(List<(string Case, string Hardware, BuildReport Report)> rows, int repeats)
    {
        string[] header = ["case", "device", "method", "degree", "rank", "relative RMS error", "time"];
        IEnumerable<string[]> cells = rows.Select(row => new[]
        {
            row.Case, row.Report.Device, row.Report.Method, $"{row.Report.Degree}", $"{row.Report.MaxRank}",
            $"{row.Report.Error.RelativeRms:0.0e+0}{(row.Report.Converged ? "" : " (not converged)")}", ReportView.Time(row.Report.Seconds),
        });
        Terminal.Table(cells.Prepend([.. header.Select(_ => "---")]).Prepend(header).Select(row => (string?[])[$"| {row[0]}", .. row[1..], ""]), " | ");
        Terminal.Output.WriteLine($"\nMedian of {repeats} warm builds; qtt {typeof(TensorTrain).Assembly.GetName().Version?.ToString(3)}, .NET {Environment.Version}; {string.Join("; ", rows.Select(row => row.Hardware).Distinct())}.");
    }
}
