using System.Text.Json;

namespace Qtt.IO;

/// <summary>A report in files and in the commands' output. Keys may be added, but never renamed or removed.</summary>
internal static class ReportJson
{
    public static void Write(Utf8JsonWriter json, BuildReport report)
    {
        json.WriteString("formula", report.Formula);
        json.WriteObject("parameters", () => report.Parameters.ToList().ForEach(parameter => json.WriteNumber(parameter.Key, parameter.Value)));
        json.WriteNumber("tolerance", report.Tolerance);
        json.WriteString("method", report.Method);
        json.WriteString("plan", report.Plan);
        json.WriteArray("attempts", report.Attempts, json.WriteStringValue);
        json.WriteString("device", report.Device);
        json.WriteNumber("degree", report.Degree);
        json.WriteArray("ranks", report.Ranks, json.WriteNumberValue);
        json.WriteNumber("maxRank", report.MaxRank);
        json.WriteNumber("functionEvaluations", report.FunctionEvaluations);
        json.WriteNumber("seconds", report.Seconds);
        json.WriteNumber("checkSeconds", report.CheckSeconds);
        json.WriteObject("error", () =>
        {
            json.WriteNumber("max", report.Error.Max);
            json.WriteNumber("rms", report.Error.Rms);
            json.WriteNumber("relativeRms", report.Error.RelativeRms);
            json.WriteNumber("samples", report.Error.Samples);
            json.WriteBoolean("exhaustive", report.Error.Exhaustive);
        });
        json.WriteNumber("truncationBound", report.TruncationBound);
        json.WriteBoolean("converged", report.Converged);
        json.WriteString("stopReason", Json.NameOf(report.StopReason));
        json.WriteString("advice", report.Advice);
        Write(json, report.DeviceStats);
    }

    public static void Write(Utf8JsonWriter json, DeviceStats stats) => json.WriteObject("deviceStats", () =>
    {
        json.WriteNumber("launches", stats.Launches);
        json.WriteNumber("syncs", stats.Syncs);
        json.WriteNumber("bytesToDevice", stats.BytesToDevice);
        json.WriteNumber("bytesToHost", stats.BytesToHost);
        json.WriteNumber("peakBytes", stats.PeakBytes);
    });

    public static BuildReport Read(string text)
    {
        using JsonDocument document = JsonDocument.Parse(text);
        JsonElement report = document.RootElement, error = report.GetProperty("error"), stats = report.GetProperty("deviceStats");
        return new BuildReport
        {
            Formula = report.GetProperty("formula").GetString(),
            Parameters = report.GetProperty("parameters").EnumerateObject().ToDictionary(parameter => parameter.Name, parameter => parameter.Value.GetDouble()),
            Tolerance = report.Number("tolerance"),
            Method = report.Text("method"),
            Plan = report.Text("plan"),
            Attempts = [.. report.GetProperty("attempts").EnumerateArray().Select(attempt => attempt.ToString())],
            Device = report.Text("device"),
            Degree = (int)report.Count("degree"),
            Ranks = [.. report.GetProperty("ranks").EnumerateArray().Select(rank => rank.GetInt32())],
            MaxRank = (int)report.Count("maxRank"),
            FunctionEvaluations = report.Count("functionEvaluations"),
            Seconds = report.Number("seconds"),
            CheckSeconds = report.Number("checkSeconds"),
            Error = new MeasuredError
            {
                Max = error.Number("max"),
                Rms = error.Number("rms"),
                RelativeRms = error.Number("relativeRms"),
                Samples = (int)error.Count("samples"),
                Exhaustive = error.GetProperty("exhaustive").GetBoolean(),
            },
            TruncationBound = report.GetProperty("truncationBound") is { ValueKind: JsonValueKind.Number } bound ? bound.GetDouble() : null,
            Converged = report.GetProperty("converged").GetBoolean(),
            StopReason = report.Enum<StopReason>("stopReason"),
            Advice = report.GetProperty("advice").GetString(),
            DeviceStats = new DeviceStats
            {
                Launches = stats.Count("launches"),
                Syncs = stats.Count("syncs"),
                BytesToDevice = stats.Count("bytesToDevice"),
                BytesToHost = stats.Count("bytesToHost"),
                PeakBytes = stats.Count("peakBytes"),
            },
        };
    }
}
