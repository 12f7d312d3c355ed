using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Qtt.IO;

/// <summary>What all of our JSON shares. Its keys may be added to, but never renamed or removed.</summary>
internal static class Json
{
    // Signs such as + stay readable; control characters are still escaped.
    private static readonly JsonWriterOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text<T>(T value, JsonTypeInfo<T> type)
    {
        ArrayBufferWriter<byte> buffer = new();
        using Utf8JsonWriter writer = new(buffer, Readable);
        JsonSerializer.Serialize(writer, value, type);
        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    /// <summary>JSON has no infinity or NaN, so those are null.</summary>
    public static double? Finite(double value) => double.IsFinite(value) ? value : null;

    public static string NameOf(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>Null if no member has the name.</summary>
    public static T? Member<T>(string name)
        where T : struct, Enum => Enum.GetValues<T>().Where(value => NameOf(value) == name).Cast<T?>().FirstOrDefault();
}

/// <summary>The JSON in files.</summary>
[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(GridJson))]
[JsonSerializable(typeof(ReportJson))]
[JsonSerializable(typeof(AccuracyJson))]
[JsonSerializable(typeof(EnclosureJson))]
[JsonSerializable(typeof(TermJson[]))]
[JsonSerializable(typeof(IReadOnlyDictionary<string, string>))]
internal sealed partial class FileJson : JsonSerializerContext;

/// <summary>JSON sets no limit to an exponent, so a number that no double holds is still written.</summary>
internal sealed class WideNumberJson : JsonConverter<WideNumber>
{
    public override WideNumber Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        new(reader.GetDouble());

    public override void Write(Utf8JsonWriter writer, WideNumber value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.ToExactText());
}
