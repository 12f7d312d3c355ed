using System.CommandLine;
using System.Numerics;
using System.Runtime.InteropServices;
using Qtt.Cli;
using Qtt.Cli.Commands;
using Qtt.Cli.Options;
using Qtt.Inspection;

namespace Qtt.Python;

/// <summary>Builds a Python function of the coordinates, or of the inputs' values in their order.</summary>
internal sealed class CallableCommand : BuildingCommand
{
    private readonly Session session;
    private readonly FormulaSettings settings;
    private readonly Option<bool> complex = new("--complex");

    public CallableCommand(Session session)
        : base("callable", "", session.Terminal)
    {
        this.session = session;
        settings = new FormulaSettings(this, ArgumentArity.Zero);
        Add(complex);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        FormulaJob job = settings.ReadWithoutParameters(parsed, Terminal);
        TensorTrain[] inputs = [.. session.Request.Trains.Values.Select(input => input.Train)];
        Target target = parsed.GetValue(complex)
            ? Target.OfDelegate((ComplexBatchFunction)EvaluateComplex, inputs, job.Grid)
            : Target.OfDelegate((BatchFunction)Evaluate, inputs, job.Grid);
        BuildResult Build(Device device, IProgress<BuildProgress>? progress) =>
            TrainBuilder.Run(target, job.On(device).Options, progress, Terminal.Cancellation);

        return BuildAndDeliver(parsed, settings.Method, Build, job);
    }

    private void Evaluate(ReadOnlySpan<double> points, Span<double> values) => Ask(points, values.Length, values);

    private void EvaluateComplex(ReadOnlySpan<double> points, Span<Complex> values) =>
        Ask(points, values.Length, MemoryMarshal.Cast<Complex, double>(values));

    private void Ask(ReadOnlySpan<double> points, int count, Span<double> numbers)
    {
        if (count > 0)
        {
            session.Ask(new Message(MessageKind.Points, $"{count}", points)).CopyTo(numbers);
        }
    }
}
