using System.CommandLine;
using System.Globalization;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Commands;

internal sealed class EvalCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Flag points;
    private readonly Flag device;
    private readonly TypedPoints at;

    public EvalCommand(Terminal terminal)
        : base("eval", "Print the value at the grid point nearest to each point, one a line.", terminal)
    {
        at = new TypedPoints(this, "--at", "A point; may be repeated. With one variable, each number is a point.");
        points = new Flag(this, "--points", "FILE.csv", "A row for each point; - reads standard input.");
        device = new Flag(this, "--device", "NAME", "Where to evaluate. [default: cpu]");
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

        StoredTrain stored = source.Read(parsed, Terminal);
        Grid grid = source.GridOf(parsed, stored);
        using NumberTable? table = path is null ? null : OpenTable(path);
        IEnumerable<double[]> rows = table is null ? Typed(parsed, grid) : table.Points(grid);
        using Device? opened = device.Text(parsed) is { } name ? GpuDevices.Open(name) : null;
        if (opened is IlgpuDevice card)
        {
            // The values stream out, so a bar can only come before them.
            using ProgressBar bar = new(Terminal, card);
            card.Kernels.AwaitChains();
        }

        TensorTrain parts = stored.Entries.Parts;
        IEnumerable<double[]> wanted = stored.Entries.Complex?.OnBothParts(rows) ?? rows;
        IEnumerable<string> numbers = BulkEvaluation
            .Run(parts, parts.RequireGrid(), wanted, opened ?? Device.Cpu, Terminal.Cancellation)
            .Select(Text);
        IEnumerable<string> values = stored.IsComplex
            ? numbers.Chunk(2).Select(pair => string.Join(',', pair))
            : numbers;
        Print(
            parsed,
            json =>
                json.WriteArray("values", values, value => json.WriteRawValue(stored.IsComplex ? $"[{value}]" : value)),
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

    private void PrintLines(IEnumerable<string> values)
    {
        foreach (string value in values)
        {
            Terminal.Output.WriteLine(value);
        }
    }
}
