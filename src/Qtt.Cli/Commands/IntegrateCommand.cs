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
        Grid grid = source.GridOf(parsed, stored);
        if (stored.IsComplex)
        {
            return RunComplex(parsed, stored, grid);
        }

        TensorTrain train = stored.Train;
        Estimate<WideNumber> integral = train.EstimateIntegral(stored.Error, rule.Read(parsed), Terminal.Cancellation);
        if (integral.Warning is { } warning)
        {
            Terminal.Say($"this is {warning}");
        }

        Print(parsed, json => WriteJson(json, integral), () => Terminal.Output.WriteLine(integral.Value));
        return ExitStatus.Done;
    }

    /// <summary>Both parts are judged together, so that one that is nearly zero casts no doubt.</summary>
    private ExitStatus RunComplex(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        Estimate<TensorTrain> both = stored.Entries.Parts.EstimateMarginal(
            [grid.Dimensions],
            stored.Error,
            rule.Read(parsed),
            Terminal.Cancellation
        );
        WideNumber[] parts = [both.Value.EvaluateWide(0), both.Value.EvaluateWide(1)];
        if (both.Warning is { } warning)
        {
            Terminal.Say($"this is {warning}");
        }

        void Write(Utf8JsonWriter json)
        {
            json.WriteArray("value", parts, part => json.WriteRawValue(part.ToString()));
            json.WriteNumber("errorEstimate", (double?)(2 * both.Error.ToDouble()));
            json.WriteString("warning", both.Warning);
        }

        Print(parsed, Write, () => Terminal.Output.WriteLine(string.Join(',', parts)));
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
