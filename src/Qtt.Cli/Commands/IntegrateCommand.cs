using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class IntegrateCommand : NumberCommand
{
    public IntegrateCommand(Terminal terminal)
        : base("integrate", "Print the integral over the box, or over a part of it.", terminal) =>
        this.Take(
            Setting.Over with
            {
                Form = "A:B,...",
            },
            "A range for each variable. An end of inf or -inf is the box's own."
        );

    protected override Outcome<Integral> Find(Given given, AnyTrain train) =>
        given.Integral(train, Terminal.Cancellation);
}
