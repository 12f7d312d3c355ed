using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class IntegrateCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly RuleSetting rule;

    public IntegrateCommand(Terminal terminal)
        : base("integrate", "Print the integral over the box.", terminal) => (rule, source) = (new RuleSetting(this), new TrainSource(this));

    protected override ExitStatus Run(ParseResult parsed)
    {
        WideNumber value = source.Function(parsed, Terminal).Train.Integrate(rule.Read(parsed), Terminal.Cancellation);
        Print(
            parsed,
            json =>
            {
                json.WriteNumber("value", (double?)value.ToDouble());
                json.WriteNumber("sign", value.Sign);
                json.WriteNumber("log", (double?)value.Log);
            },
            () => Terminal.Output.WriteLine(value));
        return ExitStatus.Done;
    }
}
