using System.CommandLine;
using System.Text.Json;
using Qtt.IO;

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

    /// <summary>Says what was written, with any figures by their JSON keys.</summary>
    protected void PrintWritten(ParseResult parsed, string path, Grid? grid, string shape, IReadOnlyList<int> ranks, (string Key, double Value)[] figures) => Print(
        parsed,
        json =>
        {
            json.WriteOptional("grid", grid, GridJson.Write);
            json.WriteArray("ranks", ranks, json.WriteNumberValue);
            json.WriteNumber("maxRank", ranks.DefaultIfEmpty(1).Max());
            Array.ForEach(figures, figure => json.WriteNumber(figure.Key, (double?)figure.Value));
        },
        () => Terminal.Table(
        [
            ["grid", grid?.ToString()],
            ["train", shape],
            .. figures.Select(figure => new[] { JsonNamingPolicy.KebabCaseLower.ConvertName(figure.Key).Replace('-', ' '), $"{figure.Value:0.0e+0}" }),
            ["written to", path],
        ]));
}
