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
        Print(
            parsed,
            json =>
            {
                json.WriteObject("min", () => WriteJson(json, min));
                json.WriteObject("max", () => WriteJson(json, max));
            },
            () => Terminal.Table([Row("min", min), Row("max", max)])
        );
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, Extremum found)
    {
        json.WriteNumber("value", found.Value);
        json.WriteArray("at", found.At, json.WriteNumberValue);
        json.WriteNumber("bound", (double?)found.Bound);
        json.WriteBoolean("proved", found.IsProved);
    }

    private static string[] Row(string name, Extremum found)
    {
        string standing = found.IsProved ? "proved" : "best found";
        return [name, $"{found.Value}", standing, $"at {string.Join(',', found.At)}"];
    }
}
