using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class EigenCommand : BuildingCommand
{
    private readonly OperatorSource source;

    public EigenCommand(Terminal terminal)
        : base("eigen", "The lowest levels of a Hermitian operator, and their states.", terminal)
    {
        source = new OperatorSource(this);
        this.Take(Setting.Count, "How many levels. Equal ones each count. [default: 1]");
        this.Redescribe(Output, "A folder for the states, as state-1.h5 and so on.");
        this.TakeSolving();
    }

    protected override ExitStatus Run(Given given)
    {
        int count = given.Count(Setting.Count) ?? 1;
        AnyOperator matrix = source.Read(given, null, Terminal);
        ResultFolder folder = new(given.Text(Output), "state", count);
        Solved[] states = WithProgress(bar =>
            matrix.Eigenstates(count, given.ToSolve(), bar.Observer, Terminal.Cancellation)
        );
        BuildResult[] results = Array.ConvertAll(states, state => state.Result);
        folder.Write(results);
        EigenJson AsJson() =>
            new(
                Array.ConvertAll(states, state => Json.Finite(state.Level)),
                Array.ConvertAll(states, state => Json.Finite(state.LevelError)),
                folder.Files,
                Array.ConvertAll(results, JsonOf)
            );

        string Level(int index) => $"{states[index].Level:G15} +- {states[index].LevelError:0.0e+0}";

        Print(given, AsJson, () => Terminal.Table(folder.Rows(results, Level)));
        return Verdict(BuildResult.Worst(results).Outcome);
    }
}
