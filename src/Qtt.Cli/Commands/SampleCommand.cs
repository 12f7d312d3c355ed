using System.CommandLine;
using Qtt.Calculus;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class SampleCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Flag count;
    private readonly Flag seed;
    private readonly Flag output;
    private readonly Option<bool> squared = new("--squared")
    {
        Description = "The train is an amplitude: draw by its square. A complex one always is.",
    };

    public SampleCommand(Terminal terminal)
        : base(
            "sample",
            "Draw grid points with the train as density, as CSV under a header x1,x2,...",
            terminal,
            hasJson: false
        )
    {
        count = new Flag(this, "--count", "N", "How many. [default: 1000]");
        Add(squared);
        seed = new Flag(this, "--seed", "S", "The same seed gives the same points. [default: 0]");
        output = new Flag(this, "--output", "FILE.csv", "Where to write them. [default: standard output]", "-o");
        source = new TrainSource(this);
    }

    /// <summary>Points without end.</summary>
    public static IEnumerable<double[]> Draw(StoredTrain stored, bool squared, int seed, Terminal terminal)
    {
        TensorTrain train = stored.Entries.Parts;
        int dimensions = stored.Entries.Shape.RequireGrid().Dimensions;
        bool isDensity = !squared && !stored.IsComplex;
        IEnumerable<double[]> draws = train.Sample(!isDensity, seed, terminal.Cancellation);
        if (isDensity && Sampling.Warning(train, stored.Error, terminal.Cancellation) is { } warning)
        {
            terminal.Say($"these are {warning}");
        }

        return draws.Select(point => point[..dimensions]);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        int wanted = count.Count(parsed) ?? 1000;
        if (wanted < 0)
        {
            throw new UsageException("--count must not be negative");
        }

        string? path = output.Text(parsed);
        if (path is not null && IsForTrains(path, source.Path(parsed)))
        {
            throw new UsageException($"the points are text, and cannot go into {path}: name a .csv file");
        }

        StoredTrain stored = source.Read(parsed, Terminal);
        Grid grid = source.GridOf(parsed, stored);
        IEnumerable<double[]> points = Draw(stored, parsed.GetValue(squared), seed.Count(parsed) ?? 0, Terminal)
            .Take(wanted);
        if (path is null)
        {
            WriteCsv(Terminal.Output, grid, points);
        }
        else
        {
            AtomicFile.Write(path, stream => WriteCsv(new StreamWriter(stream) { NewLine = "\n" }, grid, points));
        }

        return ExitStatus.Done;
    }

    private static bool IsForTrains(string path, string input) =>
        TrainFile.HasExtension(path, ".h5", ".hdf5", ".npz", ".npy")
        || Path.GetFullPath(path) == Path.GetFullPath(input);

    private static void WriteCsv(TextWriter writer, Grid grid, IEnumerable<double[]> points)
    {
        writer.WriteLine(string.Join(',', Enumerable.Range(1, grid.Dimensions).Select(axis => $"x{axis}")));
        foreach (double[] point in points)
        {
            writer.WriteLine(string.Join(',', point));
        }

        writer.Flush();
    }
}
