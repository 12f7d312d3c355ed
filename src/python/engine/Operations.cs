using System.CommandLine;
using Qtt.Cli;
using Qtt.Cli.Commands;

namespace Qtt.Python;

/// <summary>
/// What Python can ask for. Most are the tool's own commands, so that both have the same options, checks and warnings.
/// </summary>
internal static class Operations
{
    public static void Run(Session session)
    {
        Terminal terminal = session.Terminal;
        Command command = session.Request.Operation switch
        {
            "build" => new BuildCommand(terminal),
            "gaussian" => new GaussianCommand(terminal),
            "integrate" => new IntegrateCommand(terminal),
            "moments" => new MomentsCommand(terminal),
            "extrema" => new ExtremaCommand(terminal),
            "marginal" => new MarginalCommand(terminal),
            "slice" => new SliceCommand(terminal),
            "derivative" => new DerivativeCommand(terminal),
            "fourier" => new FourierCommand(terminal),
            "convolve" => new ConvolveCommand(terminal),
            "callable" => new CallableCommand(session),
            "round" => new RoundCommand(terminal),
            "sample" => Transfers.Sample(session),
            "load" => Transfers.Load(session),
            "from-cores" => Transfers.FromCores(session),
            "save" => Plain(() => Transfers.Save(session)),
            "cores" => Plain(() => Transfers.Cores(session)),
            "evaluate" => Plain(() => Transfers.Evaluate(session)),
            _ => Plain(() => Algebra.Run(session)),
        };

        Command root = new("qtt") { command };
        Tool.Parse(root, [command.Name, .. session.Request.Arguments])
            .Invoke(new() { EnableDefaultExceptionHandler = false });
    }

    private static Command Plain(Action action)
    {
        Command command = new("plain") { new Argument<string[]>("WORDS") };
        command.SetAction(_ => action());
        return command;
    }
}
