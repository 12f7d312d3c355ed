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

    protected abstract Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid);

    protected override ExitStatus Run(ParseResult parsed)
    {
        string path = output.RequiredText(parsed);
        TrainFile.RequireWritable(path);
        StoredTrain stored = source.Read(parsed, Terminal);
        Derived result = Derive(parsed, stored, source.GridOf(parsed, stored));
        TrainFile.WriteDerived(path, result.Train, Warnings.Join(stored.Warning, result.Warning), result.RmsError);
        if (result.Warning is { } warning)
        {
            Terminal.Say($"{path} holds {warning}");
        }

        PrintWritten(parsed, path, result.Train.Grid, result.Train, result.Figures);
        return ExitStatus.Done;
    }

    /// <summary>The new train, its RMS error, any figures to print, and any reason of its own to doubt it.</summary>
    protected sealed record Derived(TensorTrain Train, double? RmsError, Figure[] Figures, string? Warning = null);
}
