using System.Text.Json;

namespace Qtt.IO;

/// <summary>A report in files and in the commands' output. Keys may be added, but never renamed or removed.</summary>
internal static class ReportJson
{
    public static void Write(Utf8JsonWriter json, BuildReport report)
    {
        json.WriteString("formula", report.Formula);
        if (report.Title is not null)
        {
            json.WriteString("title", report.Title);
        }

        json.WriteObject("parameters", () => WriteParameters(json, report.Parameters));
        json.WriteNumber("tolerance", report.Tolerance);
        json.WriteString("norm", Json.NameOf(report.Norm));
        json.WriteString("method", report.Method);
        json.WriteString("plan", report.Plan);
        json.WriteArray("attempts", report.Attempts, json.WriteStringValue);
        json.WriteString("device", report.Device);
        json.WriteNumber("degree", report.Degree);
        json.WriteNumber("patches", report.Patches);
        json.WriteArray("ranks", report.Ranks, json.WriteNumberValue);
        json.WriteNumber("maxRank", report.MaxRank);
        json.WriteNumber("functionEvaluations", report.FunctionEvaluations);
        json.WriteNumber("seconds", report.Seconds);
        json.WriteNumber("checkSeconds", report.CheckSeconds);
        json.WriteObject("error", () => WriteError(json, report.Error));
        if (report.Mass is double mass)
        {
            json.WriteNumber("mass", mass);
        }

        json.WriteNumber("truncationBound", report.TruncationBound);
        json.WriteBoolean("converged", report.Converged);
        if (report.Pointwise is bool pointwise)
        {
            json.WriteBoolean("pointwise", pointwise);
        }

        json.WriteString("stopReason", Json.NameOf(report.StopReason));
        json.WriteString("advice", report.Counsel is { } advice ? Flags.Words.Say(advice) : null);
        Write(json, report.DeviceStats);
    }

    public static void Write(Utf8JsonWriter json, DeviceStats stats) =>
        json.WriteObject("deviceStats", () => WriteStats(json, stats));

    public static BuildReport Read(string text)
    {
        using JsonDocument document = JsonDocument.Parse(text);
        JsonElement report = document.RootElement;
        JsonElement bound = report.GetProperty("truncationBound");
        return new BuildReport
        {
            Formula = report.GetProperty("formula").GetString(),
            Title = report.TryGetProperty("title", out JsonElement title) ? title.GetString() : null,
            Mass = report.TryGetProperty("mass", out JsonElement mass) ? mass.GetDouble() : null,
            Parameters = ReadParameters(report.GetProperty("parameters")),
            Tolerance = report.Number("tolerance"),
            Norm = report.TryGetProperty("norm", out _) ? report.Enum<ErrorNorm>("norm") : ErrorNorm.Rms,
            Method = report.Text("method"),
            Plan = report.Text("plan"),
            Attempts = [.. report.Items("attempts").Select(attempt => attempt.ToString())],
            Device = report.Text("device"),
            Degree = (int)report.Count("degree"),
            Patches = report.TryGetProperty("patches", out JsonElement patches) ? patches.GetInt32() : 0,
            Ranks = [.. report.Items("ranks").Select(rank => rank.GetInt32())],
            MaxRank = (int)report.Count("maxRank"),
            FunctionEvaluations = report.Count("functionEvaluations"),
            Seconds = report.Number("seconds"),
            CheckSeconds = report.Number("checkSeconds"),
            Error = ReadError(report.GetProperty("error")),
            TruncationBound = bound.ValueKind == JsonValueKind.Number ? bound.GetDouble() : null,
            Converged = report.GetProperty("converged").GetBoolean(),
            Pointwise = report.TryGetProperty("pointwise", out JsonElement pointwise) ? pointwise.GetBoolean() : null,
            StopReason = report.Enum<StopReason>("stopReason"),
            Counsel = report.GetProperty("advice").GetString() is { } advice ? Flags.Read(advice) : null,
            DeviceStats = ReadStats(report.GetProperty("deviceStats")),
        };
    }

    private static void WriteParameters(Utf8JsonWriter json, IReadOnlyDictionary<string, double> parameters)
    {
        foreach ((string name, double value) in parameters)
        {
            json.WriteNumber(name, value);
        }
    }

    private static Dictionary<string, double> ReadParameters(JsonElement parameters) =>
        parameters
            .EnumerateObject()
            .ToDictionary(parameter => parameter.Name, parameter => parameter.Value.GetDouble());

    private static void WriteError(Utf8JsonWriter json, MeasuredError error)
    {
        json.WriteNumber("max", error.Max);
        json.WriteNumber("rms", error.Rms);
        json.WriteNumber("relativeRms", error.RelativeRms);
        if (error.RelativeL1 is double distance)
        {
            json.WriteNumber("relativeL1", distance);
        }

        json.WriteNumber("samples", error.Samples);
        json.WriteBoolean("exhaustive", error.Exhaustive);
        if (error.WorstAt.Count > 0)
        {
            json.WriteNumber("relativeMax", error.RelativeMax);
            json.WriteArray("worstAt", error.WorstAt, json.WriteNumberValue);
            json.WriteNumber("noise", error.Noise);
        }
    }

    private static MeasuredError ReadError(JsonElement error)
    {
        MeasuredError sampled = new()
        {
            Max = error.Number("max"),
            Rms = error.Number("rms"),
            RelativeRms = error.Number("relativeRms"),
            RelativeL1 = error.TryGetProperty("relativeL1", out JsonElement distance) ? distance.GetDouble() : null,
            Samples = (int)error.Count("samples"),
            Exhaustive = error.GetProperty("exhaustive").GetBoolean(),
        };

        // Not every report comes from a search for the worst point.
        if (!error.TryGetProperty("worstAt", out _))
        {
            return sampled;
        }

        return sampled with
        {
            RelativeMax = error.Number("relativeMax"),
            WorstAt = [.. error.Items("worstAt").Select(coordinate => coordinate.GetDouble())],
            Noise = error.Number("noise"),
        };
    }

    private static void WriteStats(Utf8JsonWriter json, DeviceStats stats)
    {
        json.WriteNumber("launches", stats.Launches);
        json.WriteNumber("syncs", stats.Syncs);
        json.WriteNumber("bytesToDevice", stats.BytesToDevice);
        json.WriteNumber("bytesToHost", stats.BytesToHost);
        json.WriteNumber("peakBytes", stats.PeakBytes);
    }

    private static DeviceStats ReadStats(JsonElement stats) =>
        new()
        {
            Launches = stats.Count("launches"),
            Syncs = stats.Count("syncs"),
            BytesToDevice = stats.Count("bytesToDevice"),
            BytesToHost = stats.Count("bytesToHost"),
            PeakBytes = stats.Count("peakBytes"),
        };
}
