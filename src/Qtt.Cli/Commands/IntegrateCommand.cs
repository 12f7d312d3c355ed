using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class IntegrateCommand : ToolCommand
{
    private readonly TrainSource source;

    public IntegrateCommand(Terminal terminal)
        : base("integrate", "Print the integral over the box.", terminal)
    {
        this.TakeRule();
        source = new TrainSource(this);
    }

    protected override ExitStatus Run(Given given)
    {
        Outcome<Integral> integral = source
            .Train(given, Terminal)
            .EstimateIntegral(given.Rule(), Terminal.Cancellation);
        (WideComplex value, WideNumber error) = integral.Value;
        double? plainError = Json.Finite(error.ToDouble());
        IntegralJson OfReal() =>
            new(
                Json.Finite(value.Real.ToDouble()),
                value.Real.Sign,
                Json.Finite(value.Real.Log),
                plainError,
                Json.Finite(error.Log),
                integral.Warning
            );

        void PrintLine() => Terminal.Output.WriteLine(string.Join(',', value.Parts));

        if (value.Imaginary is null)
        {
            Print(given, OfReal, PrintLine);
        }
        else
        {
            Print(given, () => new ComplexIntegralJson(value.Parts, plainError, integral.Warning), PrintLine);
        }

        return Verdict(integral);
    }
}
