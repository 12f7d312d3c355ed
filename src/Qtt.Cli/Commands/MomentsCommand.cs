using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class MomentsCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly RuleSetting rule;

    public MomentsCommand(Terminal terminal)
        : base("moments", "Print the mass, mean and covariance of a density.", terminal) => (rule, source) = (new RuleSetting(this), new TrainSource(this));

    protected override ExitStatus Run(ParseResult parsed)
    {
        Moments moments = source.Function(parsed, Terminal).Train.Moments(rule.Read(parsed), Terminal.Cancellation);
        static string Numbers(IEnumerable<double> values) => string.Join(' ', values.Select(value => $"{value,19:G13}"));

        Print(
            parsed,
            json =>
            {
                json.WriteNumber("mass", (double?)moments.Mass.ToDouble());
                json.WriteArray("mean", moments.Mean, json.WriteNumberValue);
                json.WriteArray("covariance", moments.Covariance, row =>
                {
                    json.WriteStartArray();
                    row.ToList().ForEach(json.WriteNumberValue);
                    json.WriteEndArray();
                });
            },
            () => Terminal.Table([["mass", $"{moments.Mass}"], ["mean", Numbers(moments.Mean)], .. moments.Covariance.Select((row, index) => new[] { index == 0 ? "covariance" : "", Numbers(row) })]));
        return ExitStatus.Done;
    }
}
