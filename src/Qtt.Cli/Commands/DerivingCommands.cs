using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

/// <summary>A command that reads one train and writes another.</summary>
internal abstract class DerivingCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Setting output;

    protected DerivingCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal) => (output, source) = (new Setting(this, "--output", "FILE", "Where to write the result: .h5 or .npz.", "-o"), new TrainSource(this));

    /// <summary>The new train, and any figures to print with it, by their JSON keys.</summary>
    protected abstract (TensorTrain Train, (string Key, double Value)[] Figures) Derive(ParseResult parsed, TensorTrain train, Grid grid);

    protected override ExitStatus Run(ParseResult parsed)
    {
        string path = output.RequiredText(parsed);
        TrainFile.RequireWritable(path);
        StoredTrain stored = source.Read(parsed, Terminal);
        (TensorTrain result, (string Key, double Value)[] figures) = Derive(parsed, stored.Train, source.GridOf(parsed, stored));
        TrainFile.WriteDerived(path, result, stored.Warning);
        PrintWritten(parsed, path, result.Grid, ReportView.Shape(result), result.Ranks, figures);
        return ExitStatus.Done;
    }
}

internal sealed class MarginalCommand : DerivingCommand
{
    private readonly Setting keep;
    private readonly RuleSetting rule;

    public MarginalCommand(Terminal terminal)
        : base("marginal", "Integrate the other variables out.", terminal) =>
        (keep, rule) = (new Setting(this, "--keep", "I,J,...", "The variables to keep, counted from 1, in ascending order."), new RuleSetting(this));

    protected override (TensorTrain, (string, double)[]) Derive(ParseResult parsed, TensorTrain train, Grid grid)
    {
        keep.RequiredText(parsed);
        int[] axes = keep.Axes(parsed, grid) ?? [];
        return axes.SequenceEqual(axes.Order())
            ? (train.Marginal(axes, rule.Read(parsed), Terminal.Cancellation), [])
            : throw new UsageException("--keep does not reorder variables; list them in ascending order");
    }
}

internal sealed class SliceCommand : DerivingCommand
{
    private readonly Assignments fix;

    public SliceCommand(Terminal terminal)
        : base("slice", "Fix some variables, each at its nearest grid point.", terminal) => fix = new Assignments(this, "--fix", "I=VALUE", "A variable, counted from 1, and its value. May be repeated.");

    protected override (TensorTrain, (string, double)[]) Derive(ParseResult parsed, TensorTrain train, Grid grid) =>
        fix.Coordinates(parsed, grid) is { Count: > 0 } coordinates ? (train.Slice(coordinates), []) : throw new UsageException("--fix I=VALUE is needed");
}

internal sealed class DerivativeCommand : DerivingCommand
{
    // Above this, the differences have not settled at any step.
    private const double Doubtful = 1e-3;

    private readonly Setting variable;
    private readonly Option<bool> second = new("--second") { Description = "The second derivative." };

    public DerivativeCommand(Terminal terminal)
        : base("derivative", "Differentiate along one variable.", terminal)
    {
        variable = new Setting(this, "--variable", "I", "Counted from 1. [default: 1]");
        Add(second);
    }

    protected override (TensorTrain, (string, double)[]) Derive(ParseResult parsed, TensorTrain train, Grid grid)
    {
        int axis = (variable.Axes(parsed, grid) ?? [0]) is [var one] ? one : throw new UsageException("--variable needs one variable");
        Derivative derivative = train.Derivative(axis, parsed.GetValue(second) ? 2 : 1, Terminal.Cancellation);
        if (!(derivative.RelativeErrorEstimate <= Doubtful))
        {
            Terminal.Say("the differences did not settle: the function may be rough or constant in this variable, or the grid too coarse");
        }

        return (derivative.Train, [("step", derivative.Step), ("relativeErrorEstimate", derivative.RelativeErrorEstimate)]);
    }
}
