using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class InfoCommand : ToolCommand
{
    private readonly TrainSource source;

    public InfoCommand(Terminal terminal)
        : base("info", "Show a file's grid, ranks and size, and how it was built.", terminal)
    {
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        StoredTrain stored = source.Read(parsed, Terminal);
        Shape shape = new(
            stored.IsOperator ? "operator" : "train",
            stored.GridOfOperator ?? stored.Cores.Grid,
            stored.Cores.Shape.Ranks
        );
        Print(parsed, json => WriteJson(json, stored, shape), () => Terminal.Table(Rows(stored, shape)));
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, StoredTrain stored, Shape shape)
    {
        json.WriteString("kind", shape.Kind);
        json.WriteNumber("formatVersion", stored.FormatVersion);
        json.WriteOptional("grid", shape.Grid, GridJson.Write);
        json.WriteNumber("cores", shape.Cores);
        json.WriteArray("ranks", shape.Ranks, json.WriteNumberValue);
        json.WriteNumber("maxRank", shape.MaxRank);
        json.WriteNumber("bytes", stored.Cores.Bytes);
        json.WriteBoolean("complex", stored.IsComplex);
        json.WriteOptional("report", stored.Report, ReportJson.Write);
        json.WriteString("warning", stored.Warning);
    }

    private static List<string?[]> Rows(StoredTrain stored, Shape shape)
    {
        List<string?[]> rows =
        [
            ["format", stored.FormatVersion is int version ? $"Qtt, version {version}" : "another program's"],
            ["grid", shape.Grid?.ToString() ?? "none"],
            [shape.Kind, ReportView.Shape(stored.Cores)],
            ["ranks", string.Join(' ', shape.Ranks)],
        ];
        if (stored.Report is { } report)
        {
            rows.Add(report.Title is null ? ["formula", report.Formula] : ["function", report.Title]);
            foreach ((string name, double value) in report.Parameters)
            {
                rows.Add(["parameter", $"{name} = {value}"]);
            }

            rows.AddRange(ReportView.Rows(report));
        }

        rows.Add(WarningRow(stored.Warning));
        return rows;
    }

    /// <summary>What a train and an operator have in common.</summary>
    private sealed record Shape(string Kind, Grid? Grid, IReadOnlyList<int> Ranks)
    {
        public int Cores => Ranks.Count + 1;

        public int MaxRank => Ranks.DefaultIfEmpty(1).Max();
    }
}
