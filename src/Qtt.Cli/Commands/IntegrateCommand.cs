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
        StoredTrain stored = source.Read(parsed, Terminal);
        TensorTrain train = stored.Train.WithGrid(source.GridOf(parsed, stored));
        Estimate<WideNumber> integral = train.EstimateIntegral(stored.Error, rule.Read(parsed), Terminal.Cancellation);
        if (integral.Warning is { } warning)
        {
            Terminal.Say($"this is {warning}");
        }

        Print(parsed, json => WriteJson(json, integral), () => Terminal.Output.WriteLine(integral.Value));
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, Estimate<WideNumber> integral)
    {
        WideNumber value = integral.Value;
        json.WriteNumber("value", (double?)value.ToDouble());
        json.WriteNumber("sign", value.Sign);
        json.WriteNumber("log", (double?)value.Log);
        json.WriteNumber("errorEstimate", (double?)integral.Error.ToDouble());
        json.WriteNumber("logErrorEstimate", (double?)integral.Error.Log);
        json.WriteString("warning", integral.Warning);
    }
}
