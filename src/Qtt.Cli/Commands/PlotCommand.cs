using System.CommandLine;
using System.Numerics;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class PlotCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Flag output;
    private readonly Flag keep;
    private readonly Flag window;
    private readonly Flag title;
    private readonly Flag part;
    private readonly Assignments fix;
    private readonly Option<bool> marginal = new("--marginal")
    {
        Description = "Integrate the other variables out, and do not fix them.",
    };
    private readonly Option<bool> ranks = new("--ranks") { Description = "Draw the rank of each bond." };
    private readonly Option<bool> steps = new("--steps")
    {
        Description = "Build the file's formula again by Clenshaw, and draw each bond's rank at each step.",
    };

    public PlotCommand(Terminal terminal)
        : base("plot", "Draw a curve, a heat map of a slice or marginal, or ranks.", terminal, hasJson: false)
    {
        output = new Flag(this, "--output", "FILE", "The picture: .png or .svg.", "-o");
        keep = new Flag(this, "--keep", "I[,J]", "The variable of a curve, or the two of a heat map. [default: 1,2]");
        fix = new Assignments(
            this,
            "--fix",
            "I=VALUE",
            "Where the slice cuts another variable. May be repeated. [default: its middle]"
        );
        window = new Flag(this, "--window", "A:B[,C:D]", "The part of each kept variable to show.");
        title = new Flag(this, "--title", "TEXT", "[default: what the function is, or its formula]");
        part = new Flag(
            this,
            "--part",
            "NAME",
            "Of a complex train: abs, re, im or arg. [default: abs, and on a curve re and im too]"
        );
        Add(marginal);
        Add(ranks);
        Add(steps);
        source = new TrainSource(this);
    }

    private enum Part
    {
        Abs,
        Re,
        Im,
        Arg,
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        string path = output.RequiredText(parsed);
        Pictures.RequireFormat(path);
        Option<bool>[] kinds = [marginal, ranks, steps];
        if (kinds.Count(parsed.GetValue) > 1)
        {
            throw new UsageException("give only one of --marginal, --ranks and --steps");
        }

        StoredTrain stored = source.Read(parsed, Terminal);
        string heading = title.Text(parsed)
            ?? stored.Report?.Title
            ?? stored.Report?.Formula
            ?? Path.GetFileName(source.Path(parsed));
        Pictures.Save(path, heading, plot => Draw(parsed, plot, stored));
        return ExitStatus.Done;
    }

    private void Draw(ParseResult parsed, ScottPlot.Plot plot, StoredTrain stored)
    {
        if (parsed.GetValue(ranks))
        {
            Pictures.Ranks(plot, stored.Cores.Shape.Ranks);
        }
        else if (parsed.GetValue(steps))
        {
            Pictures.Steps(plot, StepsOf(stored));
        }
        else
        {
            DrawFunction(parsed, plot, stored, source.GridOf(parsed, stored));
        }
    }

    private void DrawFunction(ParseResult parsed, ScottPlot.Plot plot, StoredTrain stored, Grid grid)
    {
        int[] kept = KeptAxes(parsed, grid);
        Dictionary<int, double> cuts = Cuts(parsed, grid, kept);
        IEnumerable<int> keptInSlice = kept.Select(axis => axis - cuts.Keys.Count(cut => cut < axis));
        TensorTrain slice = stored.Entries.Parts.Slice(cuts);
        keptInSlice = stored.IsComplex ? keptInSlice.Append(grid.Dimensions - cuts.Count) : keptInSlice;

        // The error that was measured over the whole box says little of one slice.
        MeasuredError? own = cuts.Count == 0 ? stored.Error : null;
        TensorTrain shown = parsed.GetValue(marginal) ? MarginalOf(slice, keptInSlice, own) : slice;

        // The train keeps its variables in ascending order, whichever of them runs across the picture.
        bool swapped = kept[0] > kept[^1];
        ComplexTrain? complex = stored.IsComplex ? ComplexTrain.OfParts(shown) : null;
        Pictures.Evaluator Showing(Part? wanted) =>
            points =>
            {
                IEnumerable<double[]> ordered = swapped ? points.Select(point => new[] { point[1], point[0] }) : points;
                if (complex is not null)
                {
                    return complex
                        .Evaluate(ordered, null, Terminal.Cancellation)
                        .Select(value => PartOf(value, wanted));
                }

                return shown
                    .Evaluate(ordered, null, Terminal.Cancellation)
                    .Select(value => wanted is null ? value : PartOf(value, wanted));
            };

        AxisView[] views = Views(parsed, grid, kept);
        Part? chosen = part.Choice<Part>(parsed);
        if (kept.Length == 2)
        {
            Pictures.HeatMap(plot, Showing(chosen), views[0], views[1]);
            return;
        }

        (Extremum min, Extremum max) = shown.Extrema(Terminal.Cancellation);
        Part?[] curves = stored.IsComplex && chosen is null ? [Part.Re, Part.Im, Part.Abs] : [chosen];
        foreach (Part? curve in curves)
        {
            string? label = curve is { } named ? Json.NameOf(named) : null;
            Pictures.Curve(plot, Showing(curve), views[0], [min.At[0], max.At[0]], label);
        }
    }

    private static double PartOf(Complex value, Part? wanted) =>
        wanted switch
        {
            Part.Re => value.Real,
            Part.Im => value.Imaginary,
            Part.Arg => value.Phase,
            _ => value.Magnitude,
        };

    private TensorTrain MarginalOf(TensorTrain train, IEnumerable<int> kept, MeasuredError? own)
    {
        Estimate<TensorTrain> estimate = train.EstimateMarginal(kept, own, cancellation: Terminal.Cancellation);
        if (estimate.Warning is { } warning)
        {
            Terminal.Say($"the picture shows {warning}");
        }

        return estimate.Value;
    }

    private int[] KeptAxes(ParseResult parsed, Grid grid)
    {
        int[] first = grid.Dimensions == 1 ? [0] : [0, 1];
        int[] kept = keep.Axes(parsed, grid) ?? first;
        return kept.Length is 1 or 2 ? kept : throw new UsageException("--keep needs one variable or two");
    }

    /// <summary>Where each variable is fixed. With --marginal, only those that --fix names are.</summary>
    private Dictionary<int, double> Cuts(ParseResult parsed, Grid grid, int[] kept)
    {
        Dictionary<int, double> given = fix.Coordinates(parsed, grid);
        if (kept.Any(given.ContainsKey))
        {
            throw new UsageException("a variable cannot be both kept and fixed");
        }

        Dictionary<int, double> cuts = [];
        foreach (int axis in Enumerable.Range(0, grid.Dimensions).Except(kept))
        {
            if (given.TryGetValue(axis, out double coordinate))
            {
                cuts[axis] = coordinate;
            }
            else if (!parsed.GetValue(marginal))
            {
                cuts[axis] = (grid.Axes[axis].Lower / 2) + (grid.Axes[axis].Upper / 2);
            }
        }

        return cuts;
    }

    private AxisView[] Views(ParseResult parsed, Grid grid, int[] kept)
    {
        (double, double)[] whole = [.. kept.Select(axis => (grid.Axes[axis].Lower, grid.Axes[axis].Upper))];
        (double, double)[] windows = ReadOptions.ForEachVariable(
            window.Ranges(parsed) ?? whole,
            kept.Length,
            "windows"
        );
        string Label(int axis) => grid.Dimensions == 1 ? "x" : $"x{axis + 1}";

        return [.. kept.Select((axis, index) => new AxisView(grid.Axes[axis], windows[index], Label(axis)))];
    }

    /// <summary>The steps of the last expansion, which is the outermost.</summary>
    private List<BuildProgress> StepsOf(StoredTrain stored)
    {
        if (stored is not { Report: { Formula: { } formula } report, Train.Grid: { } grid })
        {
            throw new UsageException("--steps needs a file that was built from a formula");
        }

        StepRecorder recorder = new();
        BuildOptions options = new()
        {
            Method = BuildMethod.Clenshaw,
            Tolerance = report.Tolerance,
            Parameters = report.Parameters,
        };
        TrainBuilder.Build(formula, grid, options, recorder, Terminal.Cancellation);
        if (recorder.Steps.Count == 0)
        {
            throw new UsageException("the formula is a polynomial, so it has no Clenshaw steps");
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
