using System.Text.Json;

namespace Qtt.IO;

/// <summary>A grid in files and in the commands' output.</summary>
internal static class GridJson
{
    public static void Write(Utf8JsonWriter json, Grid grid)
    {
        json.WriteString("order", Json.NameOf(grid.Order));
        json.WriteObjects("axes", grid.Axes, axis => WriteAxis(json, axis));
    }

    public static Grid Read(string text)
    {
        using JsonDocument document = JsonDocument.Parse(text);
        JsonElement grid = document.RootElement;
        IEnumerable<Axis> axes = grid.Items("axes").Select(ReadAxis);
        return new Grid(axes, grid.Enum<SiteOrder>("order"));
    }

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
