using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class MomentsCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly RuleSetting rule;

    public MomentsCommand(Terminal terminal)
        : base("moments", "Print the mass, mean and covariance of a density.", terminal)
    {
        rule = new RuleSetting(this);
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        StoredTrain stored = source.Read(parsed, Terminal);
        TensorTrain train = stored.Train.WithGrid(source.GridOf(parsed, stored));
        Moments moments = train.EstimateMoments(stored.Error, rule.Read(parsed), Terminal.Cancellation);
        if (moments.Warning is { } warning)
        {
            Terminal.Say($"these are {warning}");
        }

        Print(parsed, json => WriteJson(json, moments), () => Terminal.Table(Rows(moments)));
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, Moments moments)
    {
        json.WriteNumber("mass", (double?)moments.Mass.ToDouble());
        json.WriteArray("mean", moments.Mean, json.WriteNumberValue);
        json.WriteArray("covariance", moments.Covariance, row => WriteRow(json, row));
        json.WriteObject("errorEstimate", () => WriteErrors(json, moments));
        json.WriteString("warning", moments.Warning);
    }

    private static void WriteErrors(Utf8JsonWriter json, Moments moments)
    {
        void WriteError(double error) => json.WriteNumberValue(double.MinNumber(error, double.MaxValue));

        json.WriteNumber("mass", (double?)moments.MassError.ToDouble());
        json.WriteArray("mean", moments.MeanError, WriteError);
        json.WriteArray("variance", moments.VarianceError, WriteError);
    }

    private static void WriteRow(Utf8JsonWriter json, IEnumerable<double> row)
    {
        json.WriteStartArray();
        foreach (double value in row)
        {
            json.WriteNumberValue(value);
        }

        json.WriteEndArray();
    }

    private static IEnumerable<string[]> Rows(Moments moments)
    {
        yield return ["mass", $"{moments.Mass}"];
        yield return ["mean", Numbers(moments.Mean)];
        for (int row = 0; row < moments.Covariance.Length; row++)
        {
            yield return [row == 0 ? "covariance" : "", Numbers(moments.Covariance[row])];
        }
    }

    private static string Numbers(IEnumerable<double> values) =>
        string.Join(' ', values.Select(value => $"{value, 19:G13}"));
}
