using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Commands;

/// <summary>A command that makes one train, reports on it, and may write it.</summary>
internal abstract class BuildingCommand : ToolCommand
{
    private readonly Flag output;

    protected BuildingCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal)
    {
        output = new Flag(this, "--output", "FILE", "Where to write the train: .h5 or .npz.", "-o");
    }

    /// <summary>The output path, once it is known that it can be written.</summary>
    protected string? OutputPath(ParseResult parsed)
    {
        string? path = output.Text(parsed);
        if (path is not null)
        {
            Terminal.Resources.RequireWritable(path);
        }

        return path;
    }

    /// <summary>Refuses a bad output path and a missing device before the work starts.</summary>
    protected ExitStatus BuildAndDeliver(
        ParseResult parsed,
        MethodSettings method,
        Func<Device, IProgress<BuildProgress>?, BuildResult> build,
        FormulaJob? job = null
    )
    {
        string? path = OutputPath(parsed);
        using DeviceLease lease = Terminal.Resources.Open(method.DeviceName(parsed));
        BuildResult result;
        using (ProgressBar bar = new(Terminal, lease.Device))
        {
            result = build(lease.Device, Terminal.Resources.Progress ?? bar.Observer);
        }

        return Deliver(parsed, path, result.Any, result.Report, job);
    }

    /// <summary>The file keeps its own report, and the warning that it inherits from its inputs.</summary>
    protected ExitStatus Deliver(ParseResult parsed, string? path, AnyTrain train, BuildReport report, FormulaJob? job)
    {
        string? inherited = job?.Warning;
        if (path is not null)
        {
            Dictionary<string, string> notes = TrainFile.NotesOf(report, inherited);
            if (job?.Origin is { } origin)
            {
                notes[Origins.Note] = origin;
            }

            Terminal.Resources.Write(path, train, notes);
        }

        void WriteJson(Utf8JsonWriter json)
        {
            ReportJson.Write(json, report);
            if (train.Complex is not null)
            {
                json.WriteBoolean("complex", true);
            }

            if (inherited is not null)
            {
                json.WriteString("inheritedWarning", inherited);
            }
        }

        Print(parsed, WriteJson, () => PrintTable(path, train, report, inherited));
        return ReportView.Verdict(report, Terminal);
    }

    private void PrintTable(string? path, AnyTrain train, BuildReport report, string? inherited) =>
        Terminal.Table([
            ["grid", train.Grid?.ToString()],
            ["train", ReportView.Shape(train)],
            .. ReportView.Rows(report),
            WarningRow(inherited),
            ["written to", path],
        ]);
}
