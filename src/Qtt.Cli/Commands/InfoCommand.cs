using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class InfoCommand : ToolCommand
{
    private readonly TrainSource source;

    public InfoCommand(Terminal terminal)
        : base("info", "Show a file's grid, ranks and size, and how it was built.", terminal) => source = new TrainSource(this);

    protected override ExitStatus Run(ParseResult parsed)
    {
        StoredTrain stored = source.Read(parsed, Terminal);
        (string kind, Grid? grid, IReadOnlyList<int> ranks, long count) = stored.IsOperator
            ? ("operator", stored.Operator.Grid, stored.Operator.Ranks, stored.Operator.ParameterCount)
            : ("train", stored.Train.Grid, stored.Train.Ranks, stored.Train.ParameterCount);
        int maxRank = ranks.DefaultIfEmpty(1).Max();
        Print(
            parsed,
            json =>
            {
                json.WriteString("kind", kind);
                json.WriteNumber("formatVersion", stored.FormatVersion);
                json.WriteOptional("grid", grid, GridJson.Write);
                json.WriteNumber("cores", ranks.Count + 1);
                json.WriteArray("ranks", ranks, json.WriteNumberValue);
                json.WriteNumber("maxRank", maxRank);
                json.WriteNumber("bytes", count * sizeof(double));
                json.WriteOptional("report", stored.Report, ReportJson.Write);
            },
            () => Terminal.Table(
            [
                ["format", stored.FormatVersion is int version ? $"Qtt, version {version}" : "another program's"],
                ["grid", grid?.ToString() ?? "none"],
                [kind, $"{ranks.Count + 1} cores, rank {maxRank}, {ReportView.Size(count * sizeof(double))}"],
                ["ranks", string.Join(' ', ranks)],
                ["formula", stored.Report?.Formula],
                .. stored.Report?.Parameters.Select(parameter => new[] { "parameter", $"{parameter.Key} = {parameter.Value}" }) ?? [],
                .. stored.Report is { } report ? ReportView.Rows(report) : [],
            ]));
        return ExitStatus.Done;
    }
}
