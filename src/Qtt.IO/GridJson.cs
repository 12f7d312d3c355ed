using System.Text.Json;

namespace Qtt.IO;

/// <summary>A grid in files and in the commands' output.</summary>
internal static class GridJson
{
    public static void Write(Utf8JsonWriter json, Grid grid)
    {
        json.WriteString("order", grid.OrderText);
        json.WriteObjects("axes", grid.Axes, axis => WriteAxis(json, axis));
        if (grid.IsCustom)
        {
            json.WriteArray("sites", grid.Layout, site => WriteSite(json, site));
        }
    }

    public static Grid Read(string text)
    {
        using JsonDocument document = JsonDocument.Parse(text);
        JsonElement grid = document.RootElement;
        IEnumerable<Axis> axes = grid.Items("axes").Select(ReadAxis);
        return grid.TryGetProperty("sites", out _)
            ? Grid.FromLayout(axes, grid.Items("sites").Select(site => site.EnumerateArray().Select(ReadDigit)))
            : new Grid(axes, grid.Enum<SiteOrder>("order"));
    }

    private static void WriteSite(Utf8JsonWriter json, IEnumerable<(int Axis, int Digit)> site) =>
        json.WriteRawValue($"[{string.Join(',', site.Select(place => $"[{place.Axis},{place.Digit}]"))}]");

    private static (int Axis, int Digit) ReadDigit(JsonElement pair) =>
        pair.GetArrayLength() == 2
            ? (pair[0].GetInt32(), pair[1].GetInt32())
            : throw new InvalidDataException("a site of its grid is no pair of a variable and a digit");

    private static void WriteAxis(Utf8JsonWriter json, Axis axis)
    {
        json.WriteNumber("lower", axis.Lower);
        json.WriteNumber("upper", axis.Upper);
        json.WriteNumber("digits", axis.Digits);
        json.WriteNumber("base", axis.Base);
    }

    private static Axis ReadAxis(JsonElement axis) =>
        new(axis.Number("lower"), axis.Number("upper"), (int)axis.Count("digits"), (int)axis.Count("base"));
}
