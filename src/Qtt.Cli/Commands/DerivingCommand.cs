using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Commands;

/// <summary>A command that reads one train and writes another.</summary>
internal abstract class DerivingCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Flag output;

    protected DerivingCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal)
    {
        output = new Flag(this, "--output", "FILE", "Where to write the result: .h5 or .npz.", "-o");
        source = new TrainSource(this);
    }

    protected abstract Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid);

    protected override ExitStatus Run(ParseResult parsed)
    {
        string path = output.RequiredText(parsed);
        Terminal.Resources.RequireWritable(path);
        StoredTrain stored = source.Read(parsed, Terminal);
        Derived result = Derive(parsed, stored, source.GridOf(parsed, stored));
        Dictionary<string, string> notes = TrainFile.DerivedNotes(
            Warnings.Join(stored.Warning, result.Inherited, result.Warning),
            result.RmsError
        );
        bool hasSamePoints = result.Train.Grid?.Dimensions == stored.Entries.Grid?.Dimensions;
        if (Origins.TextOf(result.Origins ?? (hasSamePoints ? Origins.Of(stored) : [])) is { } origin)
        {
            notes[Origins.Note] = origin;
        }

        Terminal.Resources.Write(path, result.Train, notes);
        if (result.Warning is { } warning)
        {
            Terminal.Say(
                result.IsCapped
                    ? $"not converged: {path} comes from {warning}; raise --max-rank"
                    : $"{path} holds {warning}"
            );
        }

        PrintWritten(parsed, path, result.Train.Grid, result.Train, result.Figures);
        return result.IsCapped ? ExitStatus.NotConverged : ExitStatus.Done;
    }

    /// <summary>A train of the source's kind, from what real calculus made of its parts.</summary>
    protected AnyTrain Like(StoredTrain stored, TensorTrain parts) =>
        stored.Entries.FromParts(parts, Terminal.Cancellation);
}
