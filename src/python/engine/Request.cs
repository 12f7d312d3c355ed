using System.Text.Json;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>An operation with its arguments, which are those of a command line, and its trains by name.</summary>
internal sealed record Request(
    string Operation,
    string[] Arguments,
    Dictionary<string, StoredTrain> Trains,
    double[] Numbers,
    bool WantsProgress
)
{
    public static Request Parse(string text, double[] numbers, Func<long, StoredTrain> trainOf)
    {
        using JsonDocument document = JsonDocument.Parse(text);
        JsonElement root = document.RootElement;
        return new Request(
            root.Text("operation"),
            [.. root.Items("arguments").Select(argument => argument.GetString()!)],
            root.GetProperty("trains")
                .EnumerateObject()
                .ToDictionary(train => train.Name, train => trainOf(train.Value.GetInt64())),
            numbers,
            root.GetProperty("progress").GetBoolean()
        );
    }
}
