using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class ConvertCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Argument<string> output = new("OUT")
    {
        Description = "Cores (.h5, .npz) or dense values (.npy, .csv).",
    };
    private readonly Setting tolerance;
    private readonly Setting maxRank;

    public ConvertCommand(Terminal terminal)
        : base(
            "convert",
            "Convert between files. --low-digit-first describes IN if that is another program's, and else OUT.",
            terminal
        )
    {
        source = new TrainSource(
            this,
            "IN",
            "Cores (.h5, .npz) or dense values (.npy, .csv), which TT-SVD compresses."
        );
        Add(output);
        tolerance = new Setting(
            this,
            "--tol",
            "E",
            "Round to this relative error. [default: 1e-12 for dense input; cores stay as they are]"
        );
        maxRank = new Setting(this, "--max-rank", "R", "Round to at most this rank.");
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        string input = source.Path(parsed);
        string path = parsed.GetRequiredValue(output);
        ReadOptions layout = source.Options(parsed);
        AtomicFile.RequireWritable(path);
        RoundingOptions? asked = Rounding(parsed);
        RoundingOptions rounding = asked ?? new RoundingOptions();

        bool flipsOutput = layout.LowDigitFirst && IsOurs(input, layout);
        if (flipsOutput)
        {
            layout = layout with { LowDigitFirst = false };
        }

        bool allowsOperator = !DenseFile.IsDense(path) && !flipsOutput;
        Conversion result = DenseFile.IsDense(input)
            ? ReadDense(input, layout, rounding)
            : ReadCores(input, layout, asked, allowsOperator);
        string? loss = Loss(result, rounding);
        Write(path, result, loss, flipsOutput);

        Figure[] figures = result.RelativeError is double error ? [new("relativeError", error)] : [];
        PrintWritten(parsed, path, result.Operator?.Grid ?? result.Train.Grid, result.Train, figures);
        if (loss is not null)
        {
            Terminal.Say($"not converged: the result comes from {loss}; raise --max-rank, or accept that with --tol");
            return ExitStatus.NotConverged;
        }

        return ExitStatus.Done;
    }

    /// <summary>Null if the command line asks for no rounding.</summary>
    private RoundingOptions? Rounding(ParseResult parsed)
    {
        double? error = tolerance.Number(parsed);
        int? rank = maxRank.Count(parsed);
        if (error is null && rank is null)
        {
            return null;
        }

        return new RoundingOptions { Tolerance = error ?? new RoundingOptions().Tolerance, MaxRank = rank };
    }

    private static bool IsOurs(string input, ReadOptions layout) =>
        !DenseFile.IsDense(input)
        && TrainFile.Read(input, layout with { LowDigitFirst = false }).FormatVersion is not null;

    private Conversion ReadDense(string input, ReadOptions layout, RoundingOptions rounding)
    {
        RoundingResult compressed = DenseFile.Read(input, layout, rounding, Terminal.Cancellation);
        return new Conversion(compressed.Train) { RelativeError = compressed.RelativeError };
    }

    private Conversion ReadCores(string input, ReadOptions layout, RoundingOptions? rounding, bool allowsOperator)
    {
        StoredTrain stored = TrainSource.Read(input, layout, Terminal);

        // An operator that the output cannot hold is refused by stored.Train.
        TrainOperator? matrix = stored.IsOperator && allowsOperator ? stored.Operator : null;
        Conversion read = new(matrix?.Entries ?? stored.Train) { Operator = matrix, Warning = stored.Warning };
        if (rounding is null)
        {
            return read with { Report = stored.Report };
        }

        RoundingResult rounded = read.Train.Round(rounding, Terminal.Cancellation);
        return read with { Train = rounded.Train, RelativeError = rounded.RelativeError };
    }

    private static string? Loss(Conversion result, RoundingOptions rounding) =>
        result.RelativeError > Precision.Acceptable(rounding.Tolerance)
            ? $"a rank cap that discarded a relative error of {result.RelativeError:0.0e+0}"
            : null;

    private static void Write(string path, Conversion result, string? loss, bool lowDigitFirst)
    {
        if (DenseFile.IsDense(path) && lowDigitFirst)
        {
            throw new UsageException(
                "dense values are written by their indices, so --low-digit-first does not apply to them"
            );
        }

        string? warning = loss ?? result.Warning;
        if (DenseFile.IsDense(path))
        {
            DenseFile.Write(path, result.Train);
        }
        else if (lowDigitFirst)
        {
            TrainFile.WriteLowDigitFirst(path, result.Train);
        }
        else if (result.Operator is { } matrix)
        {
            TrainFile.Write(path, result.Train, isOperator: true, matrix.Grid, TrainFile.NotesOf(warning));
        }
        else if (result.Report is { } report)
        {
            TrainFile.Write(path, result.Train, report);
        }
        else
        {
            TrainFile.WriteDerived(path, result.Train, warning);
        }
    }

    /// <summary>The train to write, and what goes with it.</summary>
    private sealed record Conversion(TensorTrain Train)
    {
        /// <summary>The input, if the train is an operator's entries.</summary>
        public TrainOperator? Operator { get; init; }

        /// <summary>The input's report, which holds only if nothing was rounded.</summary>
        public BuildReport? Report { get; init; }

        public string? Warning { get; init; }

        /// <summary>Null if nothing was rounded.</summary>
        public double? RelativeError { get; init; }
    }
}
