using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace Qtt.IO;

/// <summary>
/// A report in files and in the fronts' output. A key that may be null here may be missing from a file.
/// </summary>
internal record ReportJson(
    string? Formula,
    [property: JsonIgnore(Condition = WhenWritingNull)] string? Title,
    IReadOnlyDictionary<string, double> Parameters,
    [property: JsonIgnore(Condition = WhenWritingNull)] IReadOnlyDictionary<string, double[]>? ComplexParameters,
    double Tolerance,
    string? Norm,
    string Method,
    string Plan,
    IReadOnlyList<string> Attempts,
    string Device,
    int Degree,
    int Patches,
    IReadOnlyList<int> Ranks,
    int MaxRank,
    long FunctionEvaluations,
    long TotalEvaluations,
    double Seconds,
    double CheckSeconds,
    ErrorJson Error,
    [property: JsonIgnore(Condition = WhenWritingNull)] double? Mass,
    double? TruncationBound,
    bool Converged,
    [property: JsonIgnore(Condition = WhenWritingNull)] bool? Pointwise,
    string StopReason,
    string? Advice,
    DeviceStats DeviceStats
)
{
    /// <summary>The train's, inputs included. A file has a note of its own for it.</summary>
    [JsonIgnore(Condition = WhenWritingNull)]
    public TotalErrorJson? TotalError { get; set; }

    /// <summary>As a front gives it; null if the train has no report.</summary>
    public static ReportJson? Of(AnyTrain train, Vocabulary words) =>
        train.History.Report is { } report
            ? Of(report, words) with
            {
                TotalError = TotalErrorJson.Of(train.TotalError(CancellationToken.None)),
            }
            : null;

    public static ReportJson Of(BuildReport report, Vocabulary words) =>
        new(
            report.Formula,
            report.Title,
            report.Parameters,
            report.ComplexParameters.Count == 0
                ? null
                : report.ComplexParameters.ToDictionary(named => named.Key, named => PairOf(named.Value)),
            report.Tolerance,
            Json.NameOf(report.Norm),
            report.Method,
            report.Plan,
            report.Attempts,
            report.Device,
            report.Degree,
            report.Patches,
            report.Ranks,
            report.MaxRank,
            report.FunctionEvaluations,
            report.TotalEvaluations,
            report.Seconds,
            report.CheckSeconds,
            ErrorJson.Of(report.Error),
            report.Mass,
            report.TruncationBound is double bound ? Json.Finite(bound) : null,
            report.Converged,
            report.Pointwise,
            Json.NameOf(report.StopReason),
            report.Counsel is { } advice ? words.Say(advice) : null,
            report.DeviceStats
        );

    /// <summary>Of a file, whose advice names flags.</summary>
    public BuildReport ToReport() =>
        new()
        {
            Formula = Formula,
            Title = Title,
            Parameters = Parameters,
            ComplexParameters = ComplexParameters?.ToDictionary(named => named.Key, named => OfPair(named.Value)) ?? [],
            Tolerance = Tolerance,
            Norm = Norm is null ? ErrorNorm.Rms : Json.Member<ErrorNorm>(Norm)!.Value,
            Method = Method,
            Plan = Plan,
            Attempts = Attempts,
            Device = Device,
            Degree = Degree,
            Patches = Patches,
            Ranks = Ranks,
            MaxRank = MaxRank,
            FunctionEvaluations = FunctionEvaluations,
            TotalEvaluations = TotalEvaluations,
            Seconds = Seconds,
            CheckSeconds = CheckSeconds,
            Error = Error.ToError(),
            Mass = Mass,
            TruncationBound = TruncationBound,
            Converged = Converged,
            Pointwise = Pointwise,
            StopReason = Json.Member<StopReason>(StopReason)!.Value,
            Counsel = Advice is null ? null : Flags.Read(Advice),
            DeviceStats = DeviceStats,
        };

    private static double[] PairOf(Complex value) => [value.Real, value.Imaginary];

    private static Complex OfPair(double[]? pair) =>
        pair is [double real, double imaginary]
            ? new Complex(real, imaginary)
            : throw new JsonException("a complex parameter is not a pair of numbers");
}

/// <summary>Not every report has the last three keys, and a bound has no worst point.</summary>
internal sealed record ErrorJson(
    double Max,
    double Rms,
    double RelativeRms,
    [property: JsonIgnore(Condition = WhenWritingNull)] double? RelativeL1,
    int Samples,
    bool Exhaustive,
    [property: JsonIgnore(Condition = WhenWritingNull)] double? RelativeMax = null,
    [property: JsonIgnore(Condition = WhenWritingNull)] IReadOnlyList<double>? WorstAt = null,
    [property: JsonIgnore(Condition = WhenWritingNull)] double? Noise = null
)
{
    public static ErrorJson Of(MeasuredError error)
    {
        ErrorJson sampled = new(
            error.Max,
            error.Rms,
            error.RelativeRms,
            error.RelativeL1,
            error.Samples,
            error.Exhaustive
        );
        IReadOnlyList<double>? worstAt = error.WorstAt.Count == 0 ? null : error.WorstAt;
        return error is { WorstAt.Count: 0, RelativeMax: 0 }
            ? sampled
            : sampled with
            {
                RelativeMax = error.RelativeMax,
                WorstAt = worstAt,
                Noise = error.Noise,
            };
    }

    public MeasuredError ToError() =>
        new()
        {
            Max = Max,
            Rms = Rms,
            RelativeRms = RelativeRms,
            RelativeL1 = RelativeL1,
            Samples = Samples,
            Exhaustive = Exhaustive,
            RelativeMax = RelativeMax ?? 0,
            WorstAt = WorstAt ?? [],
            Noise = Noise ?? 0,
        };
}
