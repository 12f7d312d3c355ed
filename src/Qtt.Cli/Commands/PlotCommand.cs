using System.Numerics;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class PlotCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Setting output;
    private readonly Setting keep;
    private readonly Setting window;
    private readonly Setting title;
    private readonly Setting part;
    private readonly Setting marginal;
    private readonly Setting ranks;
    private readonly Setting steps;

    public PlotCommand(Terminal terminal)
        : base("plot", "Draw a curve, a heat map of a slice or marginal, or ranks.", terminal, hasJson: false)
    {
        output = this.TakeOutput("The picture: .png or .svg.");
        keep = this.Take(new("keep", "I[,J]"), "The variable of a curve, or the two of a heat map. [default: 1,2]");
        this.TakeMany(Setting.Fix, "Where the slice cuts another variable. May be repeated. [default: its middle]");
        window = this.Take(new("window", "A:B[,C:D]"), "The part of each kept variable to show.");
        title = this.Take(new("title", "TEXT"), "[default: what the function is, or its formula]");
        part = this.Take(
            new("part", "NAME"),
            "Of a complex train: abs, re, im or arg. [default: abs, and on a curve re and im too]"
        );
        marginal = this.Take(new("marginal", ""), "Integrate the other variables out, and do not fix them.");
        ranks = this.Take(new("ranks", ""), "Draw the rank of each bond.");
        steps = this.Take(
            new("steps", ""),
            "Build the file's formula again by Clenshaw, and draw each bond's rank at each step."
        );
        source = new TrainSource(this);
    }

    private enum Part
    {
        Abs,
        Re,
        Im,
        Arg,
    }

    protected override ExitStatus Run(Given given)
    {
        string path = given.RequiredText(output);
        Pictures.RequireFormat(path);
        Setting[] kinds = [marginal, ranks, steps];
        if (kinds.Count(given.IsOn) > 1)
        {
            throw new QttInputException($"give only one of --marginal, --ranks and --steps");
        }

        StoredTrain stored = source.Read(given, Terminal);
        string heading = given.Text(title)
            ?? stored.Report?.Title
            ?? stored.Report?.Formula
            ?? Path.GetFileName(source.Path(given));
        Pictures.Save(path, heading, plot => Draw(given, plot, stored));
        return ExitStatus.Done;
    }

    private void Draw(Given given, ScottPlot.Plot plot, StoredTrain stored)
    {
        if (given.IsOn(ranks))
        {
            Pictures.Ranks(plot, stored.Cores.Ranks);
        }
        else if (given.IsOn(steps))
        {
            Pictures.Steps(plot, StepsOf(stored));
        }
        else
        {
            DrawFunction(given, plot, stored.Any);
        }
    }

    private void DrawFunction(Given given, ScottPlot.Plot plot, AnyTrain train)
    {
        Grid grid = train.RequireGrid();
        int[] kept = KeptAxes(given, grid);
        Dictionary<int, double> cuts = Cuts(given, grid, kept);
        IEnumerable<int> keptInSlice = kept.Select(axis => axis - cuts.Keys.Count(cut => cut < axis));
        AnyTrain slice = cuts.Count == 0 ? train : train.Slice(cuts, Terminal.Cancellation);
        AnyTrain shown = given.IsOn(marginal) ? MarginalOf(slice, keptInSlice) : slice;

        // The train keeps its variables in ascending order, whichever of them runs across the picture.
        bool swapped = kept[0] > kept[^1];
        Pictures.Evaluator Showing(Part? wanted) =>
            points =>
                shown
                    .Evaluate(
                        swapped ? points.Select(point => new[] { point[1], point[0] }) : points,
                        null,
                        Terminal.Cancellation
                    )
                    .Select(value => value.ToDouble())
                    .Chunk(shown.PartCount)
                    .Select(parts => PartOf(parts, wanted));

        AxisView[] views = Views(given, grid, kept);
        Part? chosen = given.Choice<Part>(part);
        if (kept.Length == 2)
        {
            Pictures.HeatMap(plot, Showing(chosen), views[0], views[1]);
            return;
        }

        (Extremum min, Extremum max) = shown.Parts.Extrema(Terminal.Cancellation);
        Part?[] curves = train.IsComplex && chosen is null ? [Part.Re, Part.Im, Part.Abs] : [chosen];
        foreach (Part? curve in curves)
        {
            string? label = curve is { } named ? Json.NameOf(named) : null;
            Pictures.Curve(plot, Showing(curve), views[0], [min.At[0], max.At[0]], label);
        }
    }

    private static double PartOf(double[] parts, Part? wanted)
    {
        Complex value = new(parts[0], parts.ElementAtOrDefault(1));
        return wanted switch
        {
            null when parts.Length == 1 => value.Real,
            Part.Re => value.Real,
            Part.Im => value.Imaginary,
            Part.Arg => value.Phase,
            _ => value.Magnitude,
        };
    }

    private AnyTrain MarginalOf(AnyTrain train, IEnumerable<int> kept)
    {
        Outcome<(AnyTrain Train, WideNumber Error)> estimate = train.EstimateMarginal(
            kept,
            Quadrature.HighOrder,
            Terminal.Cancellation
        );
        if (estimate.Warning is { } warning)
        {
            Terminal.Say($"the picture shows {warning}");
        }

        return estimate.Value.Train;
    }

    private int[] KeptAxes(Given given, Grid grid)
    {
        int[] first = grid.Dimensions == 1 ? [0] : [0, 1];
        int[] kept = given.Axes(keep, grid) ?? first;
        return kept.Length is 1 or 2 ? kept : throw new QttInputException($"--keep needs one variable or two");
    }

    /// <summary>Where each variable is fixed. With --marginal, only those that --fix names are.</summary>
    private Dictionary<int, double> Cuts(Given given, Grid grid, int[] kept)
    {
        Dictionary<int, double> named = given.Coordinates(Setting.Fix, grid);
        if (kept.Any(named.ContainsKey))
        {
            throw new QttInputException($"a variable cannot be both kept and fixed");
        }

        Dictionary<int, double> cuts = [];
        foreach (int axis in Enumerable.Range(0, grid.Dimensions).Except(kept))
        {
            if (named.TryGetValue(axis, out double coordinate))
            {
                cuts[axis] = coordinate;
            }
            else if (!given.IsOn(marginal))
            {
                cuts[axis] = (grid.Axes[axis].Lower / 2) + (grid.Axes[axis].Upper / 2);
            }
        }

        return cuts;
    }

    private AxisView[] Views(Given given, Grid grid, int[] kept)
    {
        (double, double)[] whole = [.. kept.Select(axis => (grid.Axes[axis].Lower, grid.Axes[axis].Upper))];
        (double, double)[] windows = ReadOptions.ForEachVariable(given.Ranges(window) ?? whole, kept.Length, "windows");
        string Label(int axis) => grid.Dimensions == 1 ? "x" : $"x{axis + 1}";

        return [.. kept.Select((axis, index) => new AxisView(grid.Axes[axis], windows[index], Label(axis)))];
    }

    /// <summary>The steps of the last expansion, which is the outermost.</summary>
    private List<BuildProgress> StepsOf(StoredTrain stored)
    {
        if (stored is not { Report: { Formula: { } formula } report, Train.Grid: { } grid })
        {
            throw new QttInputException($"--steps needs a file that was built from a formula");
        }

        StepRecorder recorder = new();
        BuildOptions options = new()
        {
            Method = BuildMethod.Clenshaw,
            Tolerance = report.Tolerance,
            Parameters = report.Parameters,
            ComplexParameters = report.ComplexParameters,
        };
        TrainBuilder.Build(formula, grid, options, recorder, Terminal.Cancellation);
        if (recorder.Steps.Count == 0)
        {
            throw new QttInputException($"the formula is a polynomial, so it has no Clenshaw steps");
        }

        return recorder.Steps;
    }

    private sealed class StepRecorder : IProgress<BuildProgress>
    {
        public List<BuildProgress> Steps { get; } = [];

        public void Report(BuildProgress value)
        {
            if (value.Stage != "clenshaw")
            {
                return;
            }

            if (value.Step == 1)
            {
                Steps.Clear();
            }

            Steps.Add(value);
        }
    }
}
