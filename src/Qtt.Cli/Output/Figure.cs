using System.Text.Json;

namespace Qtt.Cli.Output;

/// <summary>A number to print with a result, by its JSON key.</summary>
internal sealed record Figure(string Key, double Value)
{
    /// <summary>The key as words, and the value.</summary>
    public string[] Row() => [JsonNamingPolicy.KebabCaseLower.ConvertName(Key).Replace('-', ' '), $"{Value:0.0e+0}"];
}
