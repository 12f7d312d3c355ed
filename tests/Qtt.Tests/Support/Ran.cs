using System.Globalization;
using System.Text.Json;

namespace Qtt.Tests;

/// <summary>How a command ended, and what it printed.</summary>
internal sealed record Ran(int Status, string Output, string Errors)
{
    public string[] Lines => LinesOf(Output);

    public string[] ErrorLines => LinesOf(Errors);

    public double[] Numbers => [.. Lines.Select(line => double.Parse(line, CultureInfo.InvariantCulture))];

    /// <summary>The part of the output, read as JSON, that these keys lead to.</summary>
    public JsonElement Json(params string[] keys) =>
        keys.Aggregate(JsonDocument.Parse(Output).RootElement, (element, key) => element.GetProperty(key));

    public Ran Succeeded()
    {
        Assert.True(Status == 0, $"exit {Status}: {Errors}{Output}");
        return this;
    }

    private static string[] LinesOf(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
