using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;

namespace Qtt.Cli.Commands;

internal sealed class MarginalCommand : DerivingCommand
{
    private readonly Setting keep;
    private readonly RuleSetting rule;

    public MarginalCommand(Terminal terminal)
        : base("marginal", "Integrate the other variables out.", terminal)
    {
        keep = new Setting(this, "--keep", "I,J,...", "The variables to keep, counted from 1, in ascending order.");
        rule = new RuleSetting(this);
    }

    protected override (TensorTrain, Figure[]) Derive(ParseResult parsed, TensorTrain train, Grid grid)
    {
        int[] axes = keep.Axes(parsed, grid) ?? throw keep.Missing();
        if (!axes.SequenceEqual(axes.Order()))
        {
            throw new UsageException("--keep does not reorder variables; list them in ascending order");
        }

        return (train.Marginal(axes, rule.Read(parsed), Terminal.Cancellation), []);
    }
}
