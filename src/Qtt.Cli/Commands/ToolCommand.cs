using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Commands;

/// <summary>What every command has: a terminal, an exit status, and --json.</summary>
internal abstract class ToolCommand : Command
{
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object." };

    protected ToolCommand(string name, string description, Terminal terminal, bool hasJson = true)
        : base(name, description)
    {
        Terminal = terminal;
        if (hasJson)
        {
            Add(json);
        }

        SetAction(parsed => (int)Run(parsed));
    }

    protected Terminal Terminal { get; }

    /// <summary>A table's row for a file's mark, which is left out if there is none.</summary>
    protected static string?[] WarningRow(string? warning) =>
        ["warning", warning is null ? null : $"comes from {warning}"];

    protected abstract ExitStatus Run(ParseResult parsed);

    protected bool WantsJson(ParseResult parsed) => parsed.GetValue(json);

    /// <summary>The result as JSON if that was asked for, and else for people.</summary>
    protected void Print(ParseResult parsed, Action<Utf8JsonWriter> members, Action forPeople)
    {
        if (WantsJson(parsed))
        {
            Terminal.Output.WriteLine(Json.Object(members));
        }
        else
        {
            forPeople();
        }

        Terminal.Output.Flush();
    }

    /// <summary>Says what was written. An operator's grid is not that of the train of its entries.</summary>
    protected void PrintWritten(ParseResult parsed, string path, Grid? grid, AnyTrain train, Figure[] figures)
    {
        void WriteJson(Utf8JsonWriter json)
        {
            json.WriteOptional("grid", grid, GridJson.Write);
            json.WriteArray("ranks", train.Shape.Ranks, json.WriteNumberValue);
            json.WriteNumber("maxRank", train.Shape.Ranks.DefaultIfEmpty(1).Max());
            json.WriteBoolean("complex", train.Complex is not null);
            foreach (Figure figure in figures)
            {
                json.WriteNumber(figure.Key, (double?)figure.Value);
            }
        }

        void PrintTable() =>
            Terminal.Table([
                ["grid", grid?.ToString()],
                ["train", ReportView.Shape(train)],
                .. figures.Select(figure => figure.Row()),
                ["written to", path],
            ]);

        Print(parsed, WriteJson, PrintTable);
    }
}
