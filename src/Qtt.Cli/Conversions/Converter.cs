using System.Numerics;
using System.Runtime.InteropServices;
using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Conversions;

/// <summary>Compresses, rounds and reorders for convert, and keeps account of what that loses.</summary>
/// <param name="rounding">Null if the command line asks for none.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Converter(RoundingOptions? rounding, CancellationToken cancellation)
{
    public Conversion Compressed(string input, ReadOptions layout)
    {
        RoundingOptions options = rounding ?? new RoundingOptions();
        (DenseArray array, Grid grid) = DenseFile.BySites(input, layout);
        if (!array.IsNearlyReal)
        {
            ComplexResult complex = ComplexTrain.FromDense(
                MemoryMarshal.Cast<double, Complex>(array.InPairs()),
                grid,
                options,
                cancellation
            );
            return WithLoss(new Conversion(complex.Train), complex, options);
        }

        RoundingResult compressed = TensorTrain.FromDense(array.Values, grid, options, cancellation);
        return WithLoss(new Conversion(compressed.Train), compressed, options);
    }

    public Conversion Rounded(Conversion copy)
    {
        if (rounding is null)
        {
            return copy;
        }

        return copy.Train.Complex is { } complex
            ? WithLoss(copy, complex.Round(rounding, cancellation), rounding)
            : WithLoss(copy, copy.Train.Shape.Round(rounding, cancellation), rounding);
    }

    public Conversion Reordered(Conversion copy, string order, double? asked)
    {
        Grid own = copy.GridOfOperator
            ?? copy.Train.Grid
            ?? throw new UsageException("--reorder needs a grid; give it with --dims and --order");
        Grid grid = own.Arranged(order);
        if (copy.GridOfOperator is not null)
        {
            AnyTrain entries = copy.Train.Map(part =>
                new TrainOperator(part, own).Reordered(grid, cancellation).Entries
            );
            return Rounded(copy with { GridOfOperator = grid, Train = entries });
        }

        // Swaps give the train's own error high ranks, so they drop what is no larger. Without swaps nothing need go.
        double error = copy.Report?.Error.RelativeRms ?? copy.RmsError / copy.Train.Rms ?? 0;
        error = Math.Clamp(double.IsFinite(error) ? error : 0, new RoundingOptions().Tolerance, 1e-2);
        double usual = new Rearrangement(own, grid).NeedsSwaps ? error : 0;
        RoundingOptions options = (rounding ?? new RoundingOptions()) with { Tolerance = asked ?? usual };
        return copy.Train.Complex is { } complex
            ? WithLoss(copy, complex.Reorder(grid, options, cancellation), options)
            : WithLoss(copy, copy.Train.Shape.Reorder(grid, options, cancellation), options);
    }

    /// <summary>A complex rounding is not measured at points, so the source's report does not carry over.</summary>
    private static Conversion WithLoss(Conversion copy, ComplexResult rounded, RoundingOptions options)
    {
        Derived derived = Derived.Of(rounded.Train, rounded.RelativeError, copy.RmsError / copy.Train.Rms, options);
        string? warning = Warnings.Join(derived.Warning, copy.Warning);
        return copy with
        {
            Train = derived.Train,
            Figures = derived.Figures,
            Message = derived.IsCapped
                ? $"not converged: the result comes from {derived.Warning}; raise --max-rank"
                : null,
            Converged = !derived.IsCapped,
            RmsError = derived.RmsError,
            Report = null,
            Warning = warning,
            Mark = warning,
        };
    }

    /// <summary>A foreign train's own error is unknown, so only a rounding that is likely to swamp it counts.</summary>
    private static double? Known(RoundingResult rounded) =>
        rounded.RelativeError > Precision.Acceptable(0) ? rounded.RmsError : null;

    private Conversion WithLoss(Conversion copy, RoundingResult rounded, RoundingOptions options)
    {
        RoundingVerdict verdict = new(rounded, options, cancellation);

        // The new report no longer tells the source's faults from the rounding's, so the mark names both.
        string? warning = Warnings.Join(verdict.Warning, copy.Warning);
        return copy with
        {
            Train = rounded.Train,
            Figures = verdict.Figures,
            Message = verdict.Message,
            Converged = verdict.Converged,
            RmsError = copy.RmsError + rounded.RmsError ?? Known(rounded),
            Report = copy.Report is { } report ? verdict.AddedTo(report) : null,
            Warning = warning,
            Mark = warning,
        };
    }
}
