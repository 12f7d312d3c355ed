using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Qtt.IO;

/// <summary>
/// Writes JSON by hand, so that the keys are spelled out where they can be reviewed, and nothing reflects at start-up.
/// </summary>
internal static class Json
{
    /// <summary>One object. Signs such as + stay readable; control characters are still escaped.</summary>
    public static string Object(Action<Utf8JsonWriter> members)
    {
        using MemoryStream buffer = new();
        JsonWriterOptions options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (Utf8JsonWriter json = new(buffer, options))
        {
            json.WriteStartObject();
            members(json);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    public static void WriteObject(this Utf8JsonWriter json, string name, Action members)
    {
        json.WriteStartObject(name);
        members();
        json.WriteEndObject();
    }

    public static void WriteOptional<T>(
        this Utf8JsonWriter json,
        string name,
        T? value,
        Action<Utf8JsonWriter, T> members
    )
        where T : class
    {
        if (value is null)
        {
            json.WriteNull(name);
        }
        else
        {
            json.WriteObject(name, () => members(json, value));
        }
    }

    public static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> item)
    {
        json.WriteStartArray(name);
        foreach (T value in items)
        {
            item(value);
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> members)
    {
        void WriteItem(T item)
        {
            json.WriteStartObject();
            members(item);
            json.WriteEndObject();
        }

        json.WriteArray(name, items, WriteItem);
    }

    /// <summary>JSON has no infinity or NaN, so those are null.</summary>
    public static void WriteNumber(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is double number && double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static string NameOf(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static T Enum<T>(this JsonElement element, string name)
        where T : struct, Enum => System.Enum.GetValues<T>().Single(value => NameOf(value) == element.Text(name));

    public static string Text(this JsonElement element, string name) =>
        element.GetProperty(name).GetString() ?? throw new JsonException($"{name} is null");

    public static IEnumerable<JsonElement> Items(this JsonElement element, string name) =>
        element.GetProperty(name).EnumerateArray();

    public static double Number(this JsonElement element, string name) => element.GetProperty(name).GetDouble();

    public static long Count(this JsonElement element, string name) => element.GetProperty(name).GetInt64();
}
