using System.Globalization;
using Qtt.Rounding;

namespace Qtt.IO;

/// <summary>What a file holds: a train or an operator, and how it was built.</summary>
public sealed class StoredTrain
{
    // The largest error of a build over its RMS error, as a rule.
    private const double UsualCrest = 10;

    private readonly string path;

    /// <summary>An operator's entries come with its grid.</summary>
    internal StoredTrain(string path, AnyTrain entries, Grid? gridOfOperator)
    {
        this.path = path;
        Cores = entries;
        GridOfOperator = gridOfOperator is null ? null : new TrainOperator(entries.Shape, gridOfOperator).Grid;
    }

    /// <summary>Whether the file holds an operator.</summary>
    public bool IsOperator => GridOfOperator is not null;

    /// <summary>Whether its values are complex.</summary>
    public bool IsComplex => Cores.Complex is not null;

    /// <summary>The real train.</summary>
    /// <exception cref="QttInputException">The file holds an operator.</exception>
    /// <exception cref="InvalidDataException">It is complex.</exception>
    public TensorTrain Train => Real(Entries);

    /// <summary>The real operator.</summary>
    /// <exception cref="QttInputException">The file holds a train.</exception>
    /// <exception cref="InvalidDataException">It is complex.</exception>
    public TrainOperator Operator => new(Real(Cores), RequireOperator());

    /// <summary>The train, real or complex, as a complex one.</summary>
    /// <exception cref="QttInputException">The file holds an operator.</exception>
    public ComplexTrain ComplexTrain => Entries.AsComplex;

    /// <summary>The operator, real or complex, as a complex one.</summary>
    /// <exception cref="QttInputException">The file holds a train.</exception>
    public ComplexOperator ComplexOperator => new(Cores.AsComplex, RequireOperator());

    /// <summary>The report of the build, if the file has one.</summary>
    public BuildReport? Report { get; internal init; }

    /// <summary>Why the values are less accurate than was asked for, if they or their source are marked so.</summary>
    public string? Warning => Warnings.Join(Notes.GetValueOrDefault(Contents.Warning), ConvergenceWarning());

    /// <summary>The version of our format; null for another program's file.</summary>
    public int? FormatVersion { get; internal init; }

    /// <summary>Whether the domain is the default [−1, 1), because neither the file nor the caller gave one.</summary>
    public bool DomainIsAssumed { get; internal init; }

    /// <summary>The train, or the operator's entries.</summary>
    internal AnyTrain Cores { get; }

    internal Grid? GridOfOperator { get; }

    /// <summary>The train, of either kind.</summary>
    internal AnyTrain Entries =>
        IsOperator ? throw new QttInputException($"{path} holds an operator, not a train") : Cores;

    /// <summary>The relative RMS error; null if unknown.</summary>
    internal double? RelativeError =>
        Report?.Error.RelativeRms
        ?? StatedRelativeError
        ?? (Error?.Rms is > 0 and double rms ? rms / Cores.Rms : Error?.Rms);

    /// <summary>For a product in memory, whose RMS value is costly and may never be needed.</summary>
    internal double? StatedRelativeError { get; init; }

    internal IReadOnlyDictionary<string, string> Notes { get; init; } = new Dictionary<string, string>();

    /// <summary>The report's error, or the RMS error that a derived file inherits; null if unknown.</summary>
    internal MeasuredError? Error
    {
        get
        {
            bool isNoted = double.TryParse(
                Notes.GetValueOrDefault(Contents.Error),
                CultureInfo.InvariantCulture,
                out double rms
            );
            double? stated = StatedRelativeError is double relative ? relative * Cores.Rms : null;
            double? known = isNoted ? rms : stated;
            return Report?.Error
                ?? (known is >= 0 and double size ? new MeasuredError { Rms = size, Max = UsualCrest * size } : null);
        }
    }

    private Grid RequireOperator() =>
        GridOfOperator ?? throw new QttInputException($"{path} holds a train, not an operator");

    private TensorTrain Real(AnyTrain train) =>
        train.Complex is null
            ? train.Shape
            : throw Unreadable.Because($"{path} is complex, and this needs real values; {new Remedy.RealValues()}");

    private string? ConvergenceWarning()
    {
        FormattableString? warning = Report switch
        {
            { Converged: false, Error: var error } =>
                $"a build that did not converge, with a relative RMS error of {error.RelativeRms:0.0e+0}",
            { Pointwise: false, Error: var error } =>
                $"a build that is off by {error.Max:0.0e+0} at {Grid.Describe(error.WorstAt)}",
            _ => (FormattableString?)null,
        };
        return warning is null ? null : FormattableString.Invariant(warning);
    }
}
