using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Qtt.IO;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace Qtt.Cli.Output;

/// <summary>What the commands print under --json. The properties are the keys.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    Converters = [typeof(WideNumberJson)]
)]
[JsonSerializable(typeof(BuildJson))]
[JsonSerializable(typeof(WrittenJson))]
[JsonSerializable(typeof(InfoJson))]
[JsonSerializable(typeof(OperatorJson))]
[JsonSerializable(typeof(EigenJson))]
[JsonSerializable(typeof(EvolveJson))]
[JsonSerializable(typeof(ValuesJson<WideNumber>))]
[JsonSerializable(typeof(ValuesJson<WideNumber[]>))]
[JsonSerializable(typeof(IntegralJson))]
[JsonSerializable(typeof(ComplexIntegralJson))]
[JsonSerializable(typeof(MomentsJson))]
[JsonSerializable(typeof(ExtremaJson))]
[JsonSerializable(typeof(EstimateJson))]
[JsonSerializable(typeof(SweepJson))]
[JsonSerializable(typeof(BenchJson))]
[JsonSerializable(typeof(DevicesJson))]
[JsonSerializable(typeof(DoctorJson))]
[JsonSerializable(typeof(JsonObject))]
internal sealed partial class CommandJson : JsonSerializerContext;

internal sealed record BuildJson : ReportJson
{
    public BuildJson(BuildReport report)
        : base(Of(report, Flags.Words)) { }

    /// <summary>Of a benchmark's case.</summary>
    [JsonIgnore(Condition = WhenWritingNull)]
    public string? Name { get; set; }

    [JsonIgnore(Condition = WhenWritingDefault)]
    public bool Complex { get; set; }

    [JsonIgnore(Condition = WhenWritingNull)]
    public string? InheritedWarning { get; set; }
}

/// <summary>The operation's figures follow these keys.</summary>
internal sealed record WrittenJson(
    GridJson? Grid,
    IReadOnlyList<int> Ranks,
    int MaxRank,
    bool Complex,
    TotalErrorJson TotalError
);

internal sealed record InfoJson(
    string Kind,
    int? FormatVersion,
    GridJson? Grid,
    int Cores,
    IReadOnlyList<int> Ranks,
    int MaxRank,
    long Bytes,
    bool Complex,
    ReportJson? Report,
    TotalErrorJson TotalError,
    string? Warning
);

internal sealed record EigenJson(double?[] Values, double?[] Errors, string[]? Files, BuildJson[] Reports);

internal sealed record EvolveJson(double[] Times, string[]? Files, BuildJson[] Reports);

internal sealed record ValuesJson<T>(IEnumerable<T> Values);

internal sealed record IntegralJson(
    double? Value,
    int Sign,
    double? Log,
    double? ErrorEstimate,
    double? LogErrorEstimate,
    string? Warning
);

internal sealed record ComplexIntegralJson(WideNumber[] Value, double? ErrorEstimate, string? Warning);

internal sealed record EstimateJson(
    string Order,
    double[] Ranks,
    double MaxRank,
    double Bytes,
    bool WithinReach,
    [property: JsonIgnore(Condition = WhenWritingNull)] EstimateJson? Best
);

internal sealed record SweepJson(int Built, int Skipped, int Failed, int NotConverged, DeviceStats DeviceStats);

internal sealed record BenchJson(BuildJson[] Cases, CardRowJson[] Card);

internal sealed record CardRowJson(
    string Name,
    string Device,
    double CpuSeconds,
    double BestCpuSeconds,
    string BestCpuRoute,
    double CardSeconds,
    double HostSeconds,
    double WallSeconds,
    int CpuRank,
    int CardRank,
    bool Converged,
    bool CpuExtrapolated
);

internal sealed record DevicesJson(DeviceJson[] Devices);

internal sealed record DeviceJson(string Name, string Description, long MemoryBytes, bool IsGpu, string? Driver);

internal sealed record DoctorJson(bool Ok, string[] Missing, FindingJson[] Devices);

[JsonDerivedType(typeof(CardFindingJson))]
internal record FindingJson(string Name, string Description, string? Problem, CheckJson[] Checks);

internal sealed record CardFindingJson(
    string Name,
    string Description,
    string? Problem,
    CheckJson[] Checks,
    string? Cublas,
    IReadOnlyList<string> CublasRejected,
    string? Cusolver,
    [property: JsonIgnore(Condition = WhenWritingNull)] CalibrationJson? Calibration
) : FindingJson(Name, Description, Problem, Checks);

internal sealed record CheckJson(string Name, string? Problem, double? Difference, double? Seconds, double? Gflops);

internal sealed record CalibrationJson(string File, double StartSeconds, double ThreadsMatched, int? LeastRank);
