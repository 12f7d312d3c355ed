using System.CommandLine;
using System.Globalization;
using Qtt.Cli.Commands;

namespace Qtt.Cli;

/// <summary>Parses a command line, runs it, and turns every failure into one line and an exit status.</summary>
internal static class Tool
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        RootCommand root = AllCommands(terminal);
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            InvocationConfiguration invocation = new()
            {
                Output = terminal.Output,
                Error = terminal.Errors,
                EnableDefaultExceptionHandler = false,
            };
            int status = Parse(root, arguments).Invoke(invocation);
            terminal.Output.Flush();
            return status;
        }
        catch (Exception failure)
        {
            terminal.Say(Failure.Of(failure).Message);
            return (int)StatusOf(failure);
        }
    }

    public static ExitStatus StatusOf(Exception failure) =>
        Failure.Of(failure).Kind switch
        {
            FailureKind.Interrupted => ExitStatus.Interrupted,
            FailureKind.BadInput => ExitStatus.BadInput,
            _ => ExitStatus.SystemFailure,
        };

    private static RootCommand AllCommands(Terminal terminal) =>
        new("Builds functions into quantized tensor trains, and computes with them.")
        {
            new BuildCommand(terminal),
            new GaussianCommand(terminal),
            new SweepCommand(terminal),
            new InfoCommand(terminal),
            new EvalCommand(terminal),
            new IntegrateCommand(terminal),
            new ExpectCommand(terminal),
            new MomentsCommand(terminal),
            new ExtremaCommand(terminal),
            new SampleCommand(terminal),
            new MarginalCommand(terminal),
            new SliceCommand(terminal),
            new DerivativeCommand(terminal),
            new AntiderivativeCommand(terminal),
            new RegridCommand(terminal),
            new ShiftCommand(terminal),
            new FourierCommand(terminal),
            new ConvolveCommand(terminal),
            new OperatorCommand(terminal),
            new ApplyCommand(terminal),
            new SpectrumCommand(terminal),
            new SolveCommand(terminal),
            new EigenCommand(terminal),
            new EvolveCommand(terminal),
            new PlotCommand(terminal),
            new ConvertCommand(terminal),
            new BenchCommand(terminal),
            new DevicesCommand(terminal),
            new DoctorCommand(terminal),
        };

    private static ParseResult Parse(RootCommand root, string[] arguments)
    {
        // A formula may start with - or hold anything else, so nothing is unbundled or read as a response file.
        ParserConfiguration literal = new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null };
        ParseResult parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, literal);
        if (parsed.Errors.Count == 0)
        {
            return parsed;
        }

        Command command = parsed.CommandResult.Command;
        if (command == root)
        {
            throw new QttInputException($"unknown command '{arguments[0]}'; see qtt --help");
        }

        string? stray = arguments.FirstOrDefault(word => IsUnknownOption(word, command));
        string problem = stray is null ? parsed.Errors[0].Message.TrimEnd('.') : $"unknown option '{stray}'";
        throw new QttInputException($"{problem}; see qtt {command.Name} --help");
    }

    private static bool IsUnknownOption(string word, Command command)
    {
        string name = word.Split('=')[0];
        return word.StartsWith("--", StringComparison.Ordinal) && !command.Options.Any(option => option.Name == name);
    }
}
