using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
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
        : base(
            "bench",
            "Time warm builds of a formula; without one, run the standard suite on each of --device A,B,...",
            terminal
        )
    {
        settings = new FormulaSettings(this, ArgumentArity.ZeroOrOne);
        repeat = new Setting(
            this,
            "--repeat",
            "N",
            $"Timed builds, after a warm-up; the median is reported. [default: {DefaultRepeats}]"
        );
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        int repeats = repeat.Count(parsed) ?? DefaultRepeats;
        if (repeats < 1)
        {
            throw new UsageException("--repeat must be at least 1");
        }

        if (settings.Formula(parsed) is null)
        {
            return RunSuite(parsed, repeats);
        }

        FormulaJob job = settings.Read(parsed, Terminal);
        string? path = OutputPath(parsed);
        using Device device = settings.Method.OpenDevice(parsed);
        (TensorTrain train, BuildReport report) = Time(job.On(device), repeats);
        return Deliver(parsed, path, train, report, job.Warning);
    }

    /// <summary>
    /// Each build starts again from the formula's text, and shares only compiled code with the others.
    /// </summary>
    private (TensorTrain Train, BuildReport Report) Time(FormulaJob job, int repeats)
    {
        long start = Stopwatch.GetTimestamp();
        TensorTrain train;
        do
        {
            train = job.Run(null, Terminal.Cancellation).Train;
        } while (Stopwatch.GetElapsedTime(start) < WarmUp);

        BuildReport Measure(int _) => job.Run(null, Terminal.Cancellation).Report;
        BuildReport[] reports = [.. Enumerable.Range(0, repeats).Select(Measure).OrderBy(report => report.Seconds)];
        BuildReport lowerMiddle = reports[(repeats - 1) / 2];
        BuildReport upperMiddle = reports[repeats / 2];
        return (train, upperMiddle with { Seconds = (lowerMiddle.Seconds + upperMiddle.Seconds) / 2 });
    }

    private ExitStatus RunSuite(ParseResult parsed, int repeats)
    {
        BuildOptions options = settings.Method.Read(parsed);
        string[] deviceNames = settings.Method.DeviceName(parsed).Split(',');
        List<Timing> timings = TimeSuite(options, deviceNames, repeats);
        Print(parsed, json => WriteJson(json, timings), () => PrintTable(timings, repeats));
        return timings.TrueForAll(timing => timing.Report.Converged) ? ExitStatus.Done : ExitStatus.NotConverged;
    }

    private List<Timing> TimeSuite(BuildOptions options, string[] deviceNames, int repeats)
    {
        StandardCase[] cases = [.. StandardCase.For(options.Method)];
        List<Timing> timings = [];
        using ProgressBar bar = new(Terminal);
        foreach (string name in deviceNames)
        {
            using Device device = GpuDevices.Open(name);
            foreach ((int index, StandardCase item) in cases.Index())
            {
                bar.Show($"{item.Name} on {name}", index, cases.Length);
                BuildReport report = Time(item.Job(options).On(device), repeats).Report;
                timings.Add(new Timing(item.Name, device.Description, report));
            }
        }

        return timings;
    }

    private static void WriteJson(Utf8JsonWriter json, List<Timing> timings) =>
        json.WriteObjects("cases", timings, timing =>
        {
            json.WriteString("name", timing.Case);
            ReportJson.Write(json, timing.Report);
        });

    /// <summary>Markdown, to paste into a report.</summary>
    private void PrintTable(List<Timing> timings, int repeats)
    {
        string[] header = ["case", "device", "method", "degree", "rank", "relative RMS error", "time"];
        string[] rule = [.. header.Select(_ => "---")];
        string[][] rows = [header, rule, .. timings.Select(Cells)];
        Terminal.Table(rows.Select(WithOuterBars), " | ");

        string? version = typeof(TensorTrain).Assembly.GetName().Version?.ToString(3);
        string software = $"qtt {version}, .NET {Environment.Version}";
        string hardware = string.Join("; ", timings.Select(timing => timing.Hardware).Distinct());
        Terminal.Output.WriteLine($"\nMedian of {repeats} warm builds; {software}; {hardware}.");
    }

    private static string[] Cells(Timing timing)
    {
        BuildReport report = timing.Report;
        string remark = report.Converged ? "" : " (not converged)";
        string error = $"{report.Error.RelativeRms:0.0e+0}{remark}";
        string time = ReportView.Time(report.Seconds);
        return [timing.Case, report.Device, report.Method, $"{report.Degree}", $"{report.MaxRank}", error, time];
    }

    private static string?[] WithOuterBars(string[] cells) => [$"| {cells[0]}", .. cells[1..], ""];

    private sealed record Timing(string Case, string Hardware, BuildReport Report);
}
