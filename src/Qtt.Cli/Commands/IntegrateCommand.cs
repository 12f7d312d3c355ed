using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class IntegrateCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly RuleSetting rule;

    public IntegrateCommand(Terminal terminal)
        : base("integrate", "Print the integral over the box.", terminal)
    {
        rule = new RuleSetting(this);
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        TensorTrain train = source.Function(parsed, Terminal).Train;
        WideNumber value = train.Integrate(rule.Read(parsed), Terminal.Cancellation);
        Print(parsed, json => WriteJson(json, value), () => Terminal.Output.WriteLine(value));
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, WideNumber value)
    {
        json.WriteNumber("value", (double?)value.ToDouble());
        json.WriteNumber("sign", value.Sign);
        json.WriteNumber("log", (double?)value.Log);
    }
}
