using System.CommandLine;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>The arguments that build, bench and sweep share.</summary>
internal sealed class FormulaFlags
{
    private readonly Setting formula;

    public FormulaFlags(Command command, bool isOptional = false, Setting? parameters = null)
    {
        formula = command.TakeArgument("FORMULA", "Such as 'exp(-sum(x)^2)'.", isOptional);
        command.TakeGrid(forFile: false);
        string what = parameters is null ? "A named constant, such as a=3 or z=1+2i." : "A named constant.";
        command.TakeMany(parameters ?? Setting.Param, $"{what} May be repeated.");
        command.TakeMany(Setting.Input, "A stored train, whose grid then applies. May be repeated.");
        command.Take(
            Setting.Range,
            "A range that holds every value of the one input; found from its cores by default."
        );
        command.TakeMany(Setting.Pivot, "A point known to matter, for cross and the check. May be repeated.");
        command.TakeMethod();
    }

    public bool HasFormula(Given given) => given.Text(formula) is not null;

    /// <summary>The job, each of whose parameters has one value.</summary>
    public FormulaJob Read(Given given, Terminal terminal) => Read(given, NamedConstants.Read(given), terminal);

    /// <summary>The order of the digits is chosen for these parameters, if that was asked for.</summary>
    public FormulaJob Read(Given given, NamedConstants parameters, Terminal terminal)
    {
        // Grid flags describe a foreign input. Beside one of ours they must agree with it.
        AnyTrain Input(string path)
        {
            AnyTrain train = TrainSource.Announced(TrainFile.Read(path, given.GridOfCores()), terminal).Any;
            given.RequireBasesOf(path, train.Grid);
            return train;
        }

        FormulaJob job = FormulaJob
            .Read(given, given.RequiredText(formula), given.Named(Setting.Input, Input))
            .With(parameters)
            .InOrder(terminal.Cancellation);
        terminal.SayOrder(given, job.Grid);
        return job;
    }
}
