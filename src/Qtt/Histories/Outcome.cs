namespace Qtt;

/// <summary>The numbers that an operation gives beside its value. Their names are the command's JSON keys.</summary>
internal enum Figure
{
    RelativeError,
    LargestError,
    RelativeLargestError,
    ErrorEstimate,
    Step,
    RelativeErrorEstimate,
    PointErrorEstimate,
}

/// <summary>What an operation gives a front.</summary>
/// <param name="Value">The result.</param>
/// <param name="Doubts">Those of this step alone. A train's history has the earlier ones too.</param>
internal sealed record Outcome<T>(T Value, IReadOnlyList<Doubt> Doubts)
{
    public Outcome(T value, Doubt? doubt = null)
        : this(value, doubt is null ? [] : [doubt]) { }

    public OrderedDictionary<Figure, double> Figures { get; init; } = [];

    public bool Converged => Doubts.All(doubt => doubt.Kind != DoubtKind.NotConverged);

    /// <summary>The first doubt's message, for a C# program.</summary>
    public string? Advice => Doubts.Count == 0 ? null : Doubts[0].Message.ToString();

    /// <summary>The first doubt's cause, as the public results give it.</summary>
    public string? Warning => Doubts.Count == 0 ? null : Doubts[0].Cause;
}
