using System.CommandLine;
using System.Globalization;
using Qtt.Cli.Options;
using Qtt.Gpu;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Commands;

internal sealed class EvalCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Setting points;
    private readonly Setting device;
    private readonly TypedPoints at;

    public EvalCommand(Terminal terminal)
        : base("eval", "Print the value at the grid point nearest to each point, one a line.", terminal)
    {
        at = new TypedPoints(this, "--at", "A point; may be repeated. With one variable, each number is a point.");
        points = new Setting(this, "--points", "FILE.csv", "A row for each point; - reads standard input.");
        device = new Setting(this, "--device", "NAME", "Where to evaluate. [default: cpu]");
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        string? path = points.Text(parsed);
        bool hasFile = path is not null;
        if (at.AreGiven(parsed) == hasFile)
        {
            throw new UsageException("give either --at or --points");
        }

        (TensorTrain train, Grid grid) = source.Function(parsed, Terminal);
        using NumberTable? table = path is null ? null : OpenTable(path);
        IEnumerable<double[]> rows = table is null ? Typed(parsed, grid) : table.Points(grid);
        using Device? opened = device.Text(parsed) is { } name ? GpuDevices.Open(name) : null;
        IEnumerable<WideNumber> values = BulkEvaluation.Run(
            train,
            grid,
            rows,
            opened ?? Device.Cpu,
            Terminal.Cancellation
        );
        Print(
            parsed,
            json => json.WriteArray("values", values, value => json.WriteRawValue(Text(value))),
            () => PrintLines(values)
        );
        return ExitStatus.Done;
    }

    /// <summary>A value that no double holds is still printed, with its own exponent.</summary>
    private static string Text(WideNumber value) =>
        double.IsNormal(value.ToDouble()) ? value.ToDouble().ToString(CultureInfo.InvariantCulture) : value.ToString();

    private NumberTable OpenTable(string path) =>
        path == "-" ? NumberTable.Open(Terminal.OpenInput(), "standard input") : NumberTable.Open(path);

    private double[][] Typed(ParseResult parsed, Grid grid)
    {
        double[][] lists = at.Read(parsed);
        return grid.Dimensions == 1 ? [.. lists.SelectMany(numbers => numbers.Chunk(1))] : lists;
    }

    private void PrintLines(IEnumerable<WideNumber> values)
    {
        foreach (WideNumber value in values)
        {
            Terminal.Output.WriteLine(Text(value));
        }
    }
}
