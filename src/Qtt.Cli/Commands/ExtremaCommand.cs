using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class ExtremaCommand : ToolCommand
{
    private readonly TrainSource source;

    public ExtremaCommand(Terminal terminal)
        : base("extrema", "Find the least and greatest values on the grid.", terminal)
    {
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        (Extremum min, Extremum max) = source.Function(parsed, Terminal).Train.Extrema(Terminal.Cancellation);
        double slack = 1e-9 * Math.Max(Math.Abs(min.Value), Math.Abs(max.Value));
        Print(
            parsed,
            json =>
            {
                json.WriteObject("min", () => WriteJson(json, min));
                json.WriteObject("max", () => WriteJson(json, max));
            },
            () => Terminal.Table([Row("min", min, slack), Row("max", max, slack)])
        );
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, Extremum found)
    {
        json.WriteNumber("value", found.Value);
        json.WriteArray("at", found.At, json.WriteNumberValue);
        json.WriteNumber("bound", (double?)found.Bound);
    }

    private static string[] Row(string name, Extremum found, double slack)
    {
        bool proved = Math.Abs(found.Bound - found.Value) <= slack;
        return [name, $"{found.Value}", proved ? "proved" : "best found", $"at {string.Join(',', found.At)}"];
    }
}
