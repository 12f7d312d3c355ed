using System.Text.Json.Serialization;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>What Python asks for. Its numbers cross beside it, as they are.</summary>
/// <param name="Operation">One of <see cref="Operations"/>.</param>
/// <param name="Text">A formula, a path or a kind of matrix, where the operation takes one.</param>
/// <param name="Options">The texts of each keyword, by the name of its <see cref="Setting"/>.</param>
/// <param name="Trains">The operands' handles, in their order, by what messages call them.</param>
/// <param name="Operators">The same for operators.</param>
/// <param name="Members">Further handles, for the trains of a sweep.</param>
/// <param name="Shapes">Of the arrays whose entries the numbers are.</param>
/// <param name="Complex">Whether the numbers, or a callable's values, come in pairs.</param>
/// <param name="Progress">Whether to report it.</param>
internal sealed record Request(
    string Operation,
    string Text,
    Dictionary<string, string[]> Options,
    Dictionary<string, long> Trains,
    Dictionary<string, long> Operators,
    long[] Members,
    int[][] Shapes,
    bool Complex,
    bool Progress
);

/// <summary>The end of a call, with whichever results it has.</summary>
internal sealed record Reply(List<string> Warnings, TrainFacts? Train, MomentsJson? Moments, ExtremaJson? Extrema)
{
    public TrainFacts[]? Members { get; init; }

    public OperatorFacts? Operator { get; init; }

    public TotalErrorJson? Error { get; init; }

    /// <summary>Why a train is in doubt, if that was asked for and it is.</summary>
    public string? Caution { get; init; }
}

internal sealed record TrainFacts(
    GridJson? Grid,
    IReadOnlyList<int> Ranks,
    IReadOnlyList<int> Modes,
    bool Complex,
    bool Unformed,
    ReportJson? Report
)
{
    public static TrainFacts Of(AnyTrain train) =>
        new(
            GridJson.Of(train.Grid),
            train.Ranks,
            train.ModeSizes,
            train.IsComplex,
            train.IsUnformed,
            ReportJson.Of(train, Keywords.Words)
        );
}

internal sealed record OperatorFacts(GridJson? Grid, bool Complex, bool Derivatives);

internal sealed record Progress(string Stage, int Step, int Steps, int MaxRank, double? Error, double Seconds);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(Request))]
[JsonSerializable(typeof(Reply))]
[JsonSerializable(typeof(Progress))]
internal sealed partial class Wire : JsonSerializerContext;
