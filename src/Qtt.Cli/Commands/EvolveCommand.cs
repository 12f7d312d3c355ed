using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class EvolveCommand : BuildingCommand
{
    private readonly OperatorSource source;
    private readonly Setting file;

    public EvolveCommand(Terminal terminal)
        : base("evolve", "Follow du/dt = OP from a start, to one time or to several.", terminal)
    {
        source = new OperatorSource(this);
        file = this.TakeArgument("FILE", "The start: a train whose grid applies, or a formula.");
        this.Take(Setting.Time, "The time, or a list of them.");
        this.Redescribe(Output, "Where to write the train: .h5 or .npz. For a list of times, a folder.");
        this.TakeSolving();
    }

    protected override ExitStatus Run(Given given)
    {
        double[] times = given.Numbers(Setting.Time) ?? throw Given.Missing(Setting.Time);
        KnownFunction start = OperatorSource.Known(given.RequiredText(file), given, Terminal);
        AnyOperator matrix = source.ReadBeside(given, Terminal, start);
        BuildResult[] Evolved(ProgressBar bar) =>
            matrix.Evolve(start, times, given.ToSolve(), bar.Observer, Terminal.Cancellation);

        if (times.Length == 1)
        {
            return BuildAndDeliver(given, bar => Evolved(bar)[0]);
        }

        ResultFolder folder = new(given.Text(Output), "time", times.Length);
        BuildResult[] results = WithProgress(Evolved);
        folder.Write(results);
        string?[][] Rows() => folder.Rows(results, index => $"{times[index]:R}");

        Print(
            given,
            () => new EvolveJson(times, folder.Files, Array.ConvertAll(results, JsonOf)),
            () => Terminal.Table(Rows())
        );
        return Verdict(BuildResult.Worst(results).Outcome);
    }
}
