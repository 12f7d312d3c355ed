using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class PlotCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Setting output, keep, window, title;
    private readonly Assignments fix;
    private readonly Option<bool> marginal = new("--marginal") { Description = "Integrate the other variables out, and do not fix them." };
    private readonly Option<bool> ranks = new("--ranks") { Description = "Draw the rank of each bond." };
    private readonly Option<bool> steps = new("--steps") { Description = "Build the file's formula again by Clenshaw, and draw each bond's rank at each step." };

    public PlotCommand(Terminal terminal)
        : base("plot", "Draw a curve, a heat map of a slice or marginal, or ranks.", terminal, hasJson: false)
    {
        output = new Setting(this, "--output", "FILE", "The picture: .png or .svg.", "-o");
        keep = new Setting(this, "--keep", "I[,J]", "The variable of a curve, or the two of a heat map. [default: 1,2]");
        fix = new Assignments(this, "--fix", "I=VALUE", "Where the slice cuts another variable. May be repeated. [default: its middle]");
        window = new Setting(this, "--window", "A:B[,C:D]", "The part of each kept variable to show.");
        title = new Setting(this, "--title", "TEXT", "[default: the formula]");
        Array.ForEach([marginal, ranks, steps], Add);
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        string path = output.RequiredText(parsed);
        Pictures.RequireFormat(path);
        if (new[] { marginal, ranks, steps }.Count(parsed.GetValue) > 1)
        {
            throw new UsageException("give only one of --marginal, --ranks and --steps");
        }

        StoredTrain stored = source.Read(parsed, Terminal);
        Pictures.Save(path, title.Text(parsed) ?? stored.Report?.Formula ?? Path.GetFileName(source.Path(parsed)), plot =>
        {
            if (parsed.GetValue(ranks))
            {
                Pictures.Ranks(plot, stored.IsOperator ? stored.Operator.Ranks : stored.Train.Ranks);
            }
            else if (parsed.GetValue(steps))
            {
                Pictures.Steps(plot, StepsOf(stored));
            }
            else
            {
                DrawFunction(parsed, plot, stored.Train, source.GridOf(parsed, stored));
            }
        });
        return ExitStatus.Done;
    }

    private void DrawFunction(ParseResult parsed, ScottPlot.Plot plot, TensorTrain train, Grid grid)
    {
        int[] kept = (keep.Axes(parsed, grid) ?? (grid.Dimensions == 1 ? [0] : [0, 1])) is { Length: 1 or 2 } named ? named : throw new UsageException("--keep needs one variable or two");
        Dictionary<int, double> given = fix.Coordinates(parsed, grid);
        if (kept.Any(given.ContainsKey))
        {
            throw new UsageException("a variable cannot be both kept and fixed");
        }

        // With --marginal, only the variables that --fix names are fixed.
        Dictionary<int, double> cuts = Enumerable.Range(0, grid.Dimensions).Except(kept).Where(axis => !parsed.GetValue(marginal) || given.ContainsKey(axis))
            .ToDictionary(axis => axis, axis => given.GetValueOrDefault(axis, (grid.Axes[axis].Lower / 2) + (grid.Axes[axis].Upper / 2)));
        TensorTrain shown = train.Slice(cuts).Marginal(kept.Select(axis => axis - cuts.Keys.Count(cut => cut < axis)), cancellation: Terminal.Cancellation);
        IEnumerable<double> Evaluate(IEnumerable<double[]> points) => shown.Evaluate(kept[0] <= kept[^1] ? points : points.Select(point => new[] { point[1], point[0] }), null, Terminal.Cancellation);

        Axis[] axes = [.. kept.Select(axis => grid.Axes[axis])];
        (double Lower, double Upper)[] windows = ReadOptions.ForEachVariable(window.Ranges(parsed) ?? [.. axes.Select(axis => (axis.Lower, axis.Upper))], kept.Length, "windows");
        string[] labels = [.. kept.Select(axis => grid.Dimensions == 1 ? "x" : $"x{axis + 1}")];
        if (kept.Length == 1)
        {
            (Extremum min, Extremum max) = shown.Extrema(Terminal.Cancellation);
            Pictures.Curve(plot, Evaluate, axes[0], windows[0], [min.At[0], max.At[0]], labels[0]);
        }
        else
        {
            Pictures.HeatMap(plot, Evaluate, axes, windows, labels);
        }
    }

    /// <summary>The steps of the last expansion, which is the outermost.</summary>
    private List<BuildProgress> StepsOf(StoredTrain stored)
    {
        if (stored is not { Report: { Formula: { } formula } report, Train.Grid: { } grid })
        {
            throw new UsageException("--steps needs a file that was built from a formula");
        }

        StepRecorder recorder = new();
        TrainBuilder.Build(formula, grid, new BuildOptions { Method = BuildMethod.Clenshaw, Tolerance = report.Tolerance, Parameters = report.Parameters }, recorder, Terminal.Cancellation);
        return recorder.Steps.Count > 0 ? recorder.Steps : throw new UsageException("the formula is a polynomial, so it has no Clenshaw steps");
    }

    private sealed class StepRecorder : IProgress<BuildProgress>
    {
        public List<BuildProgress> Steps { get; } = [];

        public void Report(BuildProgress value)
        {
            if (value.Stage == "clenshaw")
            {
                Steps.RemoveRange(0, value.Step == 1 ? Steps.Count : 0);
                Steps.Add(value);
            }
        }
    }
}
