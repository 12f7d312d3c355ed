using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class ConvertCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Argument<string> output = new("OUT") { Description = "Cores (.h5, .npz) or dense values (.npy, .csv)." };
    private readonly Setting tolerance, maxRank;

    public ConvertCommand(Terminal terminal)
        : base("convert", "Convert between files. --low-digit-first describes IN if that is another program's, and else OUT.", terminal)
    {
        source = new TrainSource(this, "IN", "Cores (.h5, .npz) or dense values (.npy, .csv), which TT-SVD compresses.");
        Add(output);
        tolerance = new Setting(this, "--tol", "E", "Round to this relative error. [default: 1e-12 for dense input; cores stay as they are]");
        maxRank = new Setting(this, "--max-rank", "R", "Round to at most this rank.");
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        (string input, string path, ReadOptions layout) = (source.Path(parsed), parsed.GetRequiredValue(output), source.Options(parsed));
        AtomicFile.RequireWritable(path);
        RoundingOptions rounding = new() { Tolerance = tolerance.Number(parsed) ?? new RoundingOptions().Tolerance, MaxRank = maxRank.Count(parsed) };
        bool dense = DenseFile.IsDense(input), rounds = dense || tolerance.Text(parsed) is not null || rounding.MaxRank is not null;
        bool flipsOutput = layout.LowDigitFirst && !dense && TrainFile.Read(input, layout with { LowDigitFirst = false }).FormatVersion is not null;
        StoredTrain? stored = dense ? null : TrainSource.Read(input, layout with { LowDigitFirst = layout.LowDigitFirst && !flipsOutput }, Terminal);
        TrainOperator? matrix = stored is { IsOperator: true } && !DenseFile.IsDense(path) && !flipsOutput ? stored.Operator : null;
        TensorTrain? entries = matrix?.Entries ?? stored?.Train;
        RoundingResult? rounded = entries is null ? DenseFile.Read(input, layout, rounding, Terminal.Cancellation) : rounds ? entries.Round(rounding, Terminal.Cancellation) : null;
        TensorTrain train = rounded?.Train ?? entries ?? throw new InvalidOperationException();
        string? loss = rounded?.RelativeError > Precision.Acceptable(rounding.Tolerance) ? $"a rank cap that discarded a relative error of {rounded.RelativeError:0.0e+0}" : null;
        Action write = (DenseFile.IsDense(path), flipsOutput) switch
        {
            (true, true) => throw new UsageException("dense values are written by their indices, so --low-digit-first does not apply to them"),
            (true, false) => () => DenseFile.Write(path, train),
            (false, true) => () => TrainFile.WriteLowDigitFirst(path, train),
            _ when matrix is not null => () => TrainFile.Write(path, train, isOperator: true, matrix.Grid, TrainFile.NotesOf(loss ?? stored?.Warning)),
            _ when !rounds && stored?.Report is { } report => () => TrainFile.Write(path, train, report),
            _ => () => TrainFile.WriteDerived(path, train, loss ?? stored?.Warning),
        };
        write();
        PrintWritten(parsed, path, matrix?.Grid ?? train.Grid, ReportView.Shape(train), train.Ranks, rounded is null ? [] : [("relativeError", rounded.RelativeError)]);
        if (loss is not null)
        {
            Terminal.Say($"not converged: the result comes from {loss}; raise --max-rank, or accept that with --tol");
            return ExitStatus.NotConverged;
        }

        return ExitStatus.Done;
    }
}
