using System.Globalization;

namespace Qtt.IO;

/// <summary>What a file holds: a train or an operator, and how it was built.</summary>
public sealed class StoredTrain
{
    // The largest error of a build over its RMS error, as a rule.
    private const double UsualCrest = 10;

    private readonly string path;
    private readonly TensorTrain? train;
    private readonly TrainOperator? matrix;

    internal StoredTrain(string path, TensorTrain? train, TrainOperator? matrix)
    {
        this.path = path;
        this.train = train;
        this.matrix = matrix;
    }

    /// <summary>Whether the file holds an operator.</summary>
    public bool IsOperator => matrix is not null;

    /// <summary>The train.</summary>
    /// <exception cref="QttInputException">The file holds an operator.</exception>
    public TensorTrain Train => train ?? throw new QttInputException($"{path} holds an operator, not a train");

    /// <summary>The operator.</summary>
    /// <exception cref="QttInputException">The file holds a train.</exception>
    public TrainOperator Operator => matrix ?? throw new QttInputException($"{path} holds a train, not an operator");

    /// <summary>The report of the build, if the file has one.</summary>
    public BuildReport? Report { get; internal init; }

    /// <summary>Why the values are less accurate than was asked for, if they or their source are marked so.</summary>
    public string? Warning => Warnings.Join(Notes.GetValueOrDefault(Contents.Warning), ConvergenceWarning());

    /// <summary>The version of our format; null for another program's file.</summary>
    public int? FormatVersion { get; internal init; }

    /// <summary>Whether the domain is the default [−1, 1), because neither the file nor the caller gave one.</summary>
    public bool DomainIsAssumed { get; internal init; }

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
            return Report?.Error
                ?? (isNoted && rms >= 0 ? new MeasuredError { Rms = rms, Max = UsualCrest * rms } : null);
        }
    }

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
