using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;

namespace Qtt.Cli.Commands;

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

    protected override (TensorTrain, Figure[]) Derive(ParseResult parsed, TensorTrain train, Grid grid)
    {
        int[] axes = variable.Axes(parsed, grid) ?? [0];
        if (axes.Length != 1)
        {
            throw new UsageException("--variable needs one variable");
        }

        int order = parsed.GetValue(second) ? 2 : 1;
        Derivative derivative = train.Derivative(axes[0], order, Terminal.Cancellation);
        bool settled = derivative.RelativeErrorEstimate <= Doubtful;
        if (!settled)
        {
            Terminal.Say(
                "the differences did not settle: the function may be rough or constant in this variable, or the grid too coarse"
            );
        }

        Figure step = new("step", derivative.Step);
        Figure error = new("relativeErrorEstimate", derivative.RelativeErrorEstimate);
        return (derivative.Train, [step, error]);
    }
}
