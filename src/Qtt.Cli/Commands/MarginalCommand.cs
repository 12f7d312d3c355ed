using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class MarginalCommand : DerivingCommand
{
    private readonly Flag keep;
    private readonly RuleSetting rule;

    public MarginalCommand(Terminal terminal)
        : base("marginal", "Integrate the other variables out.", terminal)
    {
        keep = new Flag(this, "--keep", "I,J,...", "The variables to keep, counted from 1, in ascending order.");
        rule = new RuleSetting(this);
    }

    protected override Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        int[] axes = keep.Axes(parsed, grid) ?? throw keep.Missing();
        if (!axes.SequenceEqual(axes.Order()))
        {
            throw new UsageException("--keep does not reorder variables; list them in ascending order");
        }

        MeasuredError? own = stored.Error;
        Estimate<TensorTrain> marginal = stored.Entries.Parts.EstimateMarginal(
            stored.Entries.WithPartAxis(axes),
            own,
            rule.Read(parsed),
            Terminal.Cancellation
        );
        double volume = grid
            .Axes.Where((_, axis) => !axes.Contains(axis))
            .Aggregate(1.0, (product, axis) => product * axis.Width);

        // An error that was measured in L1 carries over to the marginal, where the bound from the RMS error is useless.
        double? error = own?.RelativeL1 is null ? own?.Rms * volume : marginal.Error.ToDouble();
        return new Derived(
            Like(stored, marginal.Value),
            error,
            [new Figure("errorEstimate", marginal.Error.ToDouble())],
            marginal.Warning
        );
    }
}
