using System.CommandLine;
using System.Globalization;
using Qtt.Cli.Commands;

namespace Qtt.Cli;

/// <summary>Parses a command line, runs it, and turns every failure into one line and an exit status.</summary>
internal static class Tool
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        RootCommand root = new("Builds functions into quantized tensor trains, and computes with them.")
        {
            new BuildCommand(terminal),
            new GaussianCommand(terminal),
            new SweepCommand(terminal),
            new InfoCommand(terminal),
            new EvalCommand(terminal),
            new IntegrateCommand(terminal),
            new MomentsCommand(terminal),
            new ExtremaCommand(terminal),
            new SampleCommand(terminal),
            new MarginalCommand(terminal),
            new SliceCommand(terminal),
            new DerivativeCommand(terminal),
            new PlotCommand(terminal),
            new ConvertCommand(terminal),
            new BenchCommand(terminal),
            new DevicesCommand(terminal),
            new DoctorCommand(terminal),
        };
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            // A formula may start with - or hold anything else, so nothing is unbundled or read as a response file.
            ParseResult parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
            {
                string? stray = arguments.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && !parsed.CommandResult.Command.Options.Any(option => option.Name == word.Split('=')[0]));
                string command = parsed.CommandResult.Command == root ? "" : $"{parsed.CommandResult.Command.Name} ";
                throw new UsageException($"{(command == "" ? $"unknown command '{arguments[0]}'" : stray is null ? parsed.Errors[0].Message.TrimEnd('.') : $"unknown option '{stray}'")}; see qtt {command}--help");
            }

            int status = parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Errors, EnableDefaultExceptionHandler = false });
            terminal.Output.Flush();
            return status;
        }
        catch (Exception failure)
        {
            (ExitStatus status, string message) = Classify(failure);
            terminal.Say(message);
            return (int)status;
        }
    }

    public static (ExitStatus Status, string Message) Classify(Exception failure) => failure switch
    {
        OperationCanceledException => (ExitStatus.Interrupted, "interrupted"),
        QttInputException or InvalidDataException or UsageException => (ExitStatus.BadInput, failure.Message),
        OutOfMemoryException => (ExitStatus.SystemFailure, "out of memory; lower --max-rank, or set --max-memory to what this process may have"),
        DeviceException or IOException or UnauthorizedAccessException => (ExitStatus.SystemFailure, failure.Message),
        _ => (ExitStatus.SystemFailure, $"internal error, please report it: {failure.GetType().Name}: {failure.Message}"),
    };
}

/// <summary>A command line that does not say what to do.</summary>
internal sealed class UsageException(string message) : Exception(message);
