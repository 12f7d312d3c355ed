using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class ExpectCommand : NumberCommand
{
    private readonly Setting formula;

    public ExpectCommand(Terminal terminal)
        : base("expect", "Print the mean of a formula, with the train as its density.", terminal)
    {
        formula = this.TakeArgument("FORMULA", "Such as 'max(sum(x)-1,0)'.");
        this.TakeMany(Setting.Param, "A named constant of the formula.");
        this.Take(Setting.Tol, "For any part of the formula that must be built. [default: one that suits the train]");
        this.Take(Setting.MaxRank, "The largest rank of such a part. [default: 256]");
        this.Take(Setting.TimeLimit, "For building such a part. [default: 10]");
    }

    protected override Outcome<Integral> Find(Given given, AnyTrain train) =>
        train.EstimateExpectation(given.RequiredText(formula), given.ToExpect(), given.Rule(), Terminal.Cancellation);
}
