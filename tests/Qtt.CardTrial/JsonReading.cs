using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>Keys that a program's output must have.</summary>
internal static class JsonReading
{
    public static JsonNode At(this JsonNode node, string key) =>
        node[key] ?? throw new StageFailedException($"the output has no '{key}'");

    public static string Text(this JsonNode node, string key) => node.At(key).ToString();

    public static double Number(this JsonNode node, string key) => (double)node.At(key);

    public static JsonNode[] Items(this JsonNode node, string key) => [.. node.At(key).AsArray().OfType<JsonNode>()];
}
