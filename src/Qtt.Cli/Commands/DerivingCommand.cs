using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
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
        output = new Setting(this, "--output", "FILE", "Where to write the result: .h5 or .npz.", "-o");
        source = new TrainSource(this);
    }

    /// <summary>The new train, and any figures to print with it.</summary>
    protected abstract (TensorTrain Train, Figure[] Figures) Derive(ParseResult parsed, TensorTrain train, Grid grid);

    protected override ExitStatus Run(ParseResult parsed)
    {
        string path = output.RequiredText(parsed);
        TrainFile.RequireWritable(path);
        StoredTrain stored = source.Read(parsed, Terminal);
        (TensorTrain result, Figure[] figures) = Derive(parsed, stored.Train, source.GridOf(parsed, stored));
        TrainFile.WriteDerived(path, result, stored.Warning);
        PrintWritten(parsed, path, result.Grid, result, figures);
        return ExitStatus.Done;
    }
}
