using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class EvalCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Setting points, device;
    private readonly Option<string[]> at = new("--at") { HelpName = "X1,X2,...", Description = "A point; may be repeated. With one variable, each number is a point." };

    public EvalCommand(Terminal terminal)
        : base("eval", "Print the value at the grid point nearest to each point, one a line.", terminal)
    {
        Add(at);
        points = new Setting(this, "--points", "FILE.csv", "A row for each point; - reads standard input.");
        device = new Setting(this, "--device", "NAME", "Where to evaluate. [default: cpu]");
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        (string[] typed, string? path) = (parsed.GetValue(at) ?? [], points.Text(parsed));
        if (typed.Length > 0 == path is not null)
        {
            throw new UsageException("give either --at or --points");
        }

        (TensorTrain train, Grid grid) = source.Function(parsed, Terminal);
        using NumberTable? table = path is null ? null : path == "-" ? NumberTable.Open(Terminal.OpenInput(), "standard input") : NumberTable.Open(path);
        IEnumerable<double[]> rows = table is null ? [.. typed.SelectMany(text => Typed(text, grid))] : table.Points(grid);
        using Device? opened = device.Text(parsed) is { } name ? GpuDevices.Open(name) : null;
        IEnumerable<double> values = train.Evaluate(rows, opened, Terminal.Cancellation);
        Print(parsed, json => json.WriteArray("values", values, json.WriteNumberValue), () =>
        {
            foreach (double value in values)
            {
                Terminal.Output.WriteLine(value);
            }
        });
        return ExitStatus.Done;
    }

    private static double[][] Typed(string text, Grid grid)
    {
        double[] numbers = [.. text.Split(',').Select(part => Setting.ParseNumber(part) ?? throw new UsageException($"--at needs numbers separated by commas, not '{part}'"))];
        return grid.Dimensions == 1 ? [.. numbers.Chunk(1)] : [numbers];
    }
}
