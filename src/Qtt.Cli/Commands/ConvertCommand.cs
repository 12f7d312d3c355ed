using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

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
    private readonly Setting norm;
    private readonly Setting reorder;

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
        reorder = new Setting(
            this,
            "--reorder",
            "ORDER",
            "Move the digits to another order, as --order takes it. A train is rounded to its own error, or to --tol."
        );
        maxRank = new Setting(this, "--max-rank", "R", "Round to at most this rank.");
        norm = new Setting(
            this,
            "--norm",
            "NAME",
            "What rounding holds. auto: the RMS error, and each point to 100 times that; rms: the RMS error at the least rank; max: every point. [default: auto]"
        );
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        string input = source.Path(parsed);
        string path = parsed.GetRequiredValue(output);
        ReadOptions layout = source.Options(parsed);
        AtomicFile.RequireWritable(path);
        RoundingOptions? rounding = Rounding(parsed);
        string? order = reorder.Text(parsed);
        Conversion result = DenseFile.IsDense(input)
            ? ReadDense(input, layout with { Layout = order ?? layout.Layout }, rounding ?? new RoundingOptions())
            : ReadCores(input, layout, writesDense: DenseFile.IsDense(path));
        result =
            order is null || DenseFile.IsDense(input)
                ? Rounded(result, rounding)
                : Reordered(result, order, rounding, tolerance.Number(parsed));
        Write(path, result);

        PrintWritten(
            parsed,
            path,
            result.Operator?.Grid ?? result.Train.Grid,
            result.Train,
            result.Verdict?.Figures ?? []
        );
        if (result.Verdict?.Message is { } message)
        {
            Terminal.Say(message);
        }

        if (DenseFile.IsDense(path) && result.Warning is not null)
        {
            Terminal.Say($"{path} holds values alone, so it cannot keep that warning");
        }

        return result.Verdict is { Converged: false } ? ExitStatus.NotConverged : ExitStatus.Done;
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

    private Conversion ReadDense(string input, ReadOptions layout, RoundingOptions rounding)
    {
        RoundingResult compressed = DenseFile.Read(input, layout, rounding, Terminal.Cancellation);
        RoundingVerdict verdict = new(compressed, rounding, Terminal.Cancellation);
        return new Conversion(compressed.Train)
        {
            Verdict = verdict,
            Warning = verdict.Warning,
            Mark = verdict.Warning,
            RmsError = Known(compressed),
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

        // An operator that the output cannot hold is refused by stored.Train.
        TrainOperator? matrix = stored.IsOperator && !writesDense && !flipsOutput ? stored.Operator : null;
        return new Conversion(matrix?.Entries ?? stored.Train)
        {
            Operator = matrix,
            LowDigitFirst = flipsOutput,
            Report = stored.Report,
            RmsError = stored.Error?.Rms,
            Warning = stored.Warning,
            Mark = stored.Notes.GetValueOrDefault(Contents.Warning),
        };
    }

    /// <summary>Dense values have been rounded already.</summary>
    private Conversion Rounded(Conversion copy, RoundingOptions? rounding) =>
        rounding is null || copy.Verdict is not null
            ? copy
            : WithLoss(copy, copy.Train.Round(rounding, Terminal.Cancellation), rounding);

    private Conversion Reordered(Conversion copy, string order, RoundingOptions? rounding, double? asked)
    {
        Grid own = copy.Operator?.Grid
            ?? copy.Train.Grid
            ?? throw new UsageException("--reorder needs a grid; give it with --dims and --order");
        Grid grid = own.Arranged(order);
        if (copy.Operator?.Reordered(grid, Terminal.Cancellation) is { } matrix)
        {
            return Rounded(copy with { Operator = matrix, Train = matrix.Entries }, rounding);
        }

        // Swaps give the train's own error high ranks, so they drop what is no larger. Without swaps nothing need go.
        double error = copy.Report?.Error.RelativeRms ?? copy.RmsError / copy.Train.Rms() ?? 0;
        error = Math.Clamp(double.IsFinite(error) ? error : 0, new RoundingOptions().Tolerance, 1e-2);
        double usual = new Rearrangement(own, grid).NeedsSwaps ? error : 0;
        RoundingOptions options = (rounding ?? new RoundingOptions()) with { Tolerance = asked ?? usual };
        return WithLoss(copy, copy.Train.Reorder(grid, options, Terminal.Cancellation), options);
    }

    private Conversion WithLoss(Conversion copy, RoundingResult rounded, RoundingOptions rounding)
    {
        RoundingVerdict verdict = new(rounded, rounding, Terminal.Cancellation);

        // The new report no longer tells the source's faults from the rounding's, so the mark names both.
        string? warning = Warnings.Join(verdict.Warning, copy.Warning);
        return copy with
        {
            Train = rounded.Train,
            Verdict = verdict,
            RmsError = copy.RmsError + rounded.RmsError ?? Known(rounded),
            Report = copy.Report is { } report ? verdict.AddedTo(report) : null,
            Warning = warning,
            Mark = warning,
        };
    }

    /// <summary>A foreign train's own error is unknown, so only a rounding that is likely to swamp it counts.</summary>
    private static double? Known(RoundingResult rounded) =>
        rounded.RelativeError > Precision.Acceptable(0) ? rounded.RmsError : null;

    private static void Write(string path, Conversion result)
    {
        if (DenseFile.IsDense(path))
        {
            DenseFile.Write(path, result.Train);
        }
        else if (result.LowDigitFirst)
        {
            TrainFile.WriteLowDigitFirst(path, result.Train, result.Warning);
        }
        else if (result.Operator is { } matrix)
        {
            TrainFile.Write(path, result.Train, isOperator: true, matrix.Grid, TrainFile.NotesOf(null, result.Warning));
        }
        else if (result.Report is null)
        {
            TrainFile.WriteDerived(path, result.Train, result.Mark, result.RmsError);
        }
        else
        {
            TrainFile.WriteDerived(path, result.Train, result.Mark, result.Report);
        }
    }

    /// <summary>The train to write, and what goes with it.</summary>
    private sealed record Conversion(TensorTrain Train)
    {
        /// <summary>The input, if the train is an operator's entries.</summary>
        public TrainOperator? Operator { get; init; }

        /// <summary>Whether the output is to have the low digit first.</summary>
        public bool LowDigitFirst { get; init; }

        public BuildReport? Report { get; init; }

        /// <summary>What is known of its error, for a file that has no report.</summary>
        public double? RmsError { get; init; }

        /// <summary>Every reason for doubt, for a file that has no report.</summary>
        public string? Warning { get; init; }

        /// <summary>The warning to store beside the report, which may give a reason of its own.</summary>
        public string? Mark { get; init; }

        /// <summary>Null if nothing was rounded.</summary>
        public RoundingVerdict? Verdict { get; init; }
    }
}
