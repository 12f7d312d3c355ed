using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class ExtremaCommand : ToolCommand
{
    private readonly TrainSource source;

    public ExtremaCommand(Terminal terminal)
        : base("extrema", "Find the least and greatest values on the grid.", terminal) => source = new TrainSource(this);

    protected override ExitStatus Run(ParseResult parsed)
    {
        (Extremum min, Extremum max) = source.Function(parsed, Terminal).Train.Extrema(Terminal.Cancellation);
        (string Name, Extremum Found)[] both = [("min", min), ("max", max)];
        double slack = 1e-9 * Math.Max(Math.Abs(min.Value), Math.Abs(max.Value));
        Print(
            parsed,
            json => Array.ForEach(both, end => json.WriteObject(end.Name, () =>
            {
                json.WriteNumber("value", end.Found.Value);
                json.WriteArray("at", end.Found.At, json.WriteNumberValue);
                json.WriteNumber("bound", (double?)end.Found.Bound);
            })),
            () => Terminal.Table(both.Select(end => new[]
            {
                end.Name, $"{end.Found.Value}", Math.Abs(end.Found.Bound - end.Found.Value) <= slack ? "proved" : "best found", $"at {string.Join(',', end.Found.At)}",
            })));
        return ExitStatus.Done;
    }
}
