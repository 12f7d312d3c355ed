using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

/// <summary>A command that reads one train and writes another.</summary>
internal abstract class DerivingCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Setting output;

    protected DerivingCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal)
    {
        output = this.TakeOutput("Where to write the result: .h5 or .npz.");
        source = new TrainSource(this);
    }

    protected abstract Derivation Read(Given given, AnyTrain train, Device device);

    protected override ExitStatus Run(Given given)
    {
        string path = given.RequiredText(output);
        TrainFile.RequireWritable(path);
        AnyTrain train = source.Train(given, Terminal);
        using Device device = GpuDevices.Open(given.DeviceToCompute());
        Derivation derive = Read(given, train, device);
        Outcome<AnyTrain> result;
        using (new ProgressBar(Terminal, device))
        {
            result = derive(Terminal.Cancellation);
        }

        TrainFile.WriteAny(path, result.Value);
        PrintWritten(given, path, result.Value.Grid, result);
        return Verdict(result);
    }
}
