using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

/// <summary>A command that makes one train, reports on it, and may write it.</summary>
internal abstract class BuildingCommand : ToolCommand
{
    private readonly Setting output;

    protected BuildingCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal)
    {
        output = new Setting(this, "--output", "FILE", "Where to write the train: .h5 or .npz.", "-o");
    }

    /// <summary>The output path, once it is known that it can be written.</summary>
    protected string? OutputPath(ParseResult parsed)
    {
        string? path = output.Text(parsed);
        if (path is not null)
        {
            TrainFile.RequireWritable(path);
        }

        return path;
    }

    /// <summary>Refuses a bad output path and a missing device before the work starts.</summary>
    protected ExitStatus BuildAndDeliver(
        ParseResult parsed,
        MethodSettings method,
        Func<Device, IProgress<BuildProgress>?, BuildResult> build
    )
    {
        string? path = OutputPath(parsed);
        using Device device = method.OpenDevice(parsed);
        BuildResult result;
        using (ProgressBar bar = new(Terminal))
        {
            result = build(device, bar.Observer);
        }

        return Deliver(parsed, path, result.Train, result.Report);
    }

    protected ExitStatus Deliver(ParseResult parsed, string? path, TensorTrain train, BuildReport report)
    {
        if (path is not null)
        {
            TrainFile.Write(path, train, report);
        }

        Print(parsed, json => ReportJson.Write(json, report), () => PrintTable(path, train, report));
        return ReportView.Verdict(report, Terminal);
    }

    private void PrintTable(string? path, TensorTrain train, BuildReport report) =>
        Terminal.Table([
            ["grid", train.Grid?.ToString()],
            ["train", ReportView.Shape(train)],
            .. ReportView.Rows(report),
            ["written to", path],
        ]);
}
