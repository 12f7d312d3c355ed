using System.CommandLine;
using Qtt.Cli.Options;

namespace Qtt.Cli.Commands;

internal sealed class BuildCommand : BuildingCommand
{
    private readonly FormulaSettings settings;

    public BuildCommand(Terminal terminal)
        : base("build", "Build a formula into a train, and measure its error.", terminal)
    {
        settings = new FormulaSettings(this, ArgumentArity.ExactlyOne);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        FormulaJob job = settings.Read(parsed, Terminal);
        BuildResult Build(Device device, IProgress<BuildProgress>? progress) =>
            job.On(device).Run(progress, Terminal.Cancellation);

        return BuildAndDeliver(parsed, settings.Method, Build, job);
    }
}
