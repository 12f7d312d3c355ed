using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class SolveCommand : BuildingCommand
{
    private readonly OperatorSource source;
    private readonly Setting right;

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve a linear system: find the u for which OP gives RIGHT.", terminal)
    {
        source = new OperatorSource(this);
        right = this.TakeArgument("RIGHT", "A formula, or a train whose grid applies.");
        this.Take(Setting.BoundaryValues, "A formula or a train, which u equals wherever its boundary is zero.");
        this.TakeSolving();
    }

    protected override ExitStatus Run(Given given)
    {
        KnownFunction known = OperatorSource.Known(given.RequiredText(right), given, Terminal);
        KnownFunction? onBoundary = given.Text(Setting.BoundaryValues) is { } text
            ? OperatorSource.Known(text, given, Terminal)
            : null;
        AnyOperator matrix = source.ReadBeside(given, Terminal, known, onBoundary);
        return BuildAndDeliver(given, bar =>
            matrix.Solve(known, onBoundary, given.ToSolve(), bar.Observer, Terminal.Cancellation)
        );
    }
}
