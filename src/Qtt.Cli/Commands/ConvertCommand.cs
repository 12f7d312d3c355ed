using System.CommandLine;
using Qtt.Cli.Conversions;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class ConvertCommand : ToolCommand
{
    private readonly TrainSource source;
    private readonly Argument<string> output = new("OUT")
    {
        Description = "Cores (.h5, .npz) or dense values (.npy, .csv).",
    };
    private readonly Flag tolerance;
    private readonly Flag maxRank;
    private readonly Flag norm;
    private readonly Flag reorder;
    private readonly Flag fileLayout;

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
            "Cores (.h5, .npz, .mat) or dense values (.npy, .csv), which TT-SVD compresses."
        );
        Add(output);
        tolerance = new Flag(
            this,
            "--tol",
            "E",
            "Round to this relative error. [default: 1e-12 for dense input; cores stay as they are]"
        );
        reorder = new Flag(
            this,
            "--reorder",
            "ORDER",
            "Move the digits to another order, as --order takes it. A train is rounded to its own error, or to --tol."
        );
        fileLayout = new Flag(this, "--layout", "NAME", "Of an HDF5 file OUT: seemps or itensor. [default: seemps]");
        maxRank = new Flag(this, "--max-rank", "R", "Round to at most this rank.");
        norm = new Flag(
            this,
            "--norm",
            "NAME",
            "What rounding holds. auto: the RMS error, and each point to 100 times that; rms: the RMS error at the least rank; max: every point. [default: auto]"
        );
    }

    private enum FileLayout
    {
        Seemps,
        Itensor,
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        string input = source.Path(parsed);
        string path = parsed.GetRequiredValue(output);
        ReadOptions layout = source.Options(parsed);
        AtomicFile.RequireWritable(path);
        RoundingOptions? rounding = Rounding(parsed);
        string? order = reorder.Text(parsed);
        bool asITensor = fileLayout.Choice<FileLayout>(parsed) == FileLayout.Itensor;
        if (asITensor && DenseFile.IsDense(path))
        {
            throw new UsageException("--layout is for cores, so name a .h5 file");
        }

        Converter converter = new(rounding, Terminal.Cancellation);
        Conversion result;
        if (DenseFile.IsDense(input))
        {
            result = converter.Compressed(input, layout with { Layout = order ?? layout.Layout });
        }
        else
        {
            result = ReadCores(input, layout, writesDense: DenseFile.IsDense(path));
            result = order is null
                ? converter.Rounded(result)
                : converter.Reordered(result, order, tolerance.Number(parsed));
        }

        result.Write(path, asITensor);
        PrintWritten(parsed, path, result.GridOfOperator ?? result.Train.Grid, result.Train, result.Figures);
        if (result.Message is { } message)
        {
            Terminal.Say(message);
        }

        if (DenseFile.IsDense(path) && result.Warning is not null)
        {
            Terminal.Say($"{path} holds values alone, so it cannot keep that warning");
        }

        return result.Converged ? ExitStatus.Done : ExitStatus.NotConverged;
    }

    /// <summary>Null if the command line asks for no rounding.</summary>
    private RoundingOptions? Rounding(ParseResult parsed)
    {
        double? error = tolerance.Number(parsed);
        int? rank = maxRank.Count(parsed);
        ErrorNorm? held = norm.Choice<ErrorNorm>(parsed);
        if (error is null && rank is null && held is null)
        {
            return null;
        }

        return new RoundingOptions
        {
            Tolerance = error ?? new RoundingOptions().Tolerance,
            MaxRank = rank,
            Norm = held ?? ErrorNorm.Auto,
        };
    }

    private Conversion ReadCores(string input, ReadOptions layout, bool writesDense)
    {
        StoredTrain stored = TrainSource.Announced(input, TrainFile.ReadReversingForeign(input, layout), Terminal);
        bool flipsOutput = layout.LowDigitFirst && stored.FormatVersion is not null;
        if (writesDense && flipsOutput)
        {
            throw new UsageException(
                "dense values are written by their indices, so --low-digit-first does not apply to them"
            );
        }

        // An operator that the output cannot hold is refused by stored.Entries.
        return new Conversion(writesDense || flipsOutput ? stored.Entries : stored.Cores)
        {
            GridOfOperator = stored.GridOfOperator,
            LowDigitFirst = flipsOutput,
            Report = stored.Report,
            RmsError = stored.Error?.Rms,
            Warning = stored.Warning,
            Mark = stored.Notes.GetValueOrDefault(Contents.Warning),
            Origin = stored.Notes.GetValueOrDefault(Origins.Note),
        };
    }
}
