using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class DerivativeCommand : DerivingCommand
{
    private readonly Flag variable;
    private readonly Option<bool> second = new("--second") { Description = "The second derivative." };

    public DerivativeCommand(Terminal terminal)
        : base("derivative", "Differentiate along one variable.", terminal)
    {
        variable = new Flag(this, "--variable", "I", "Counted from 1. [default: 1]");
        Add(second);
    }

    protected override Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        int[] axes = variable.Axes(parsed, grid) ?? [0];
        if (axes.Length != 1)
        {
            throw new UsageException("--variable needs one variable");
        }

        int order = parsed.GetValue(second) ? 2 : 1;
        MeasuredError? own = stored.Error;
        Derivative derivative = stored.Entries.Parts.EstimateDerivative(own, axes[0], order, Terminal.Cancellation);
        Figure step = new("step", derivative.Step);
        Figure error = new("relativeErrorEstimate", derivative.RelativeErrorEstimate);
        Figure atPoints = new("pointErrorEstimate", derivative.PointErrorEstimate);
        double rmsError = derivative.RelativeErrorEstimate * derivative.Train.Rms();
        return new Derived(Like(stored, derivative.Train), rmsError, [step, error, atPoints], derivative.Warning);
    }
}
