using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;

namespace Qtt.Cli.Commands;

internal sealed class BuildCommand : BuildingCommand
{
    private readonly FormulaSettings settings;

    public BuildCommand(Terminal terminal)
        : base("build", "Build a formula into a train, and measure its error.", terminal) => settings = new FormulaSettings(this, ArgumentArity.ExactlyOne);

    protected override ExitStatus Run(ParseResult parsed)
    {
        FormulaJob job = settings.Read(parsed, Terminal);
        string? path = OutputPath(parsed);
        using Device device = settings.Method.OpenDevice(parsed);
        BuildResult result;
        using (ProgressBar bar = new(Terminal))
        {
            result = (job with { Options = job.Options with { Device = device } }).Run(bar.Observer, Terminal.Cancellation);
        }

        return Deliver(parsed, path, result.Train, result.Report);
    }
}
