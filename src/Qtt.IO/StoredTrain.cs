namespace Qtt.IO;

/// <summary>What a file holds: a train or an operator, and how it was built.</summary>
public sealed class StoredTrain
{
    private readonly string path;
    private readonly AnyTrain? cores;

    /// <summary>A matrix comes with its entries, and an operator with derivatives without any.</summary>
    internal StoredTrain(string path, AnyTrain? cores, AnyOperator? matrix)
    {
        this.path = path;
        this.cores = cores;
        Matrix = matrix;
    }

    /// <summary>Whether the file holds an operator.</summary>
    public bool IsOperator => Matrix is not null;

    /// <summary>Whether its values are complex.</summary>
    public bool IsComplex => Matrix?.IsComplex ?? Cores.IsComplex;

    /// <summary>The real train.</summary>
    /// <exception cref="QttInputException">The file holds an operator.</exception>
    /// <exception cref="InvalidDataException">It is complex.</exception>
    public TensorTrain Train => IfReal(Any).Parts;

    /// <summary>The real operator.</summary>
    /// <exception cref="QttInputException">The file holds a train.</exception>
    /// <exception cref="InvalidDataException">It is complex.</exception>
    public TrainOperator Operator => new(IfReal(RequireOperator()));

    /// <summary>The train, real or complex, as a complex one.</summary>
    /// <exception cref="QttInputException">The file holds an operator.</exception>
    public ComplexTrain ComplexTrain => new(Any);

    /// <summary>The operator, real or complex, as a complex one.</summary>
    /// <exception cref="QttInputException">The file holds a train.</exception>
    public ComplexOperator ComplexOperator => new(RequireOperator());

    /// <summary>The report of the build, if the file has one.</summary>
    public BuildReport? Report => cores?.History.Report;

    /// <summary>Why the values are in doubt, as <see cref="TensorTrain.Warning"/> says it.</summary>
    public string? Warning => Reviewed.Warning;

    /// <summary>The version of our format; null for another program's file.</summary>
    public int? FormatVersion { get; internal init; }

    /// <summary>Whether the domain is the default [−1, 1), because neither the file nor the caller gave one.</summary>
    public bool DomainIsAssumed { get; internal init; }

    /// <summary>The train, or the operator's entries.</summary>
    internal AnyTrain Cores => cores ?? Matrix!.Entries;

    /// <summary>With any doubt that its error has grown.</summary>
    internal History Reviewed => cores?.Reviewed(CancellationToken.None) ?? Matrix!.Inherited;

    internal AnyOperator? Matrix { get; }

    internal Grid? Grid => Matrix?.Grid ?? Cores.Grid;

    /// <summary>The train, of either kind.</summary>
    internal AnyTrain Any => IsOperator ? throw new QttInputException($"{path} holds an operator, not a train") : Cores;

    internal IReadOnlyDictionary<string, string> Notes { get; init; } = new Dictionary<string, string>();

    /// <summary>What its reader should know before trusting it.</summary>
    internal IEnumerable<Phrase> Cautions
    {
        get
        {
            Phrase assumed = new(
                $"{path} has no grid, so its domain is taken as -1:1; set it with {new Remedy.GivingGrid()}"
            );
            Phrase?[] cautions = [DomainIsAssumed ? assumed : null, Reviewed.CautionAbout(path)];
            return cautions.OfType<Phrase>();
        }
    }

    internal AnyOperator RequireOperator() =>
        Matrix ?? throw new QttInputException($"{path} holds a train, not an operator");

    private T IfReal<T>(T contents) =>
        IsComplex
            ? throw Unreadable.Because($"{path} is complex, and this needs real values; {new Remedy.RealValues(path)}")
            : contents;
}
