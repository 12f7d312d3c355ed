namespace Qtt.IO;

/// <summary>A file's reasons for doubt, each of which completes "the file comes from …".</summary>
internal static class Warnings
{
    private const string Joint = ", and from ";

    /// <summary>Each reason once, however many sources share it; null if there is none.</summary>
    public static string? Join(params IEnumerable<string?> warnings)
    {
        string[] reasons = [.. warnings.OfType<string>().SelectMany(warning => warning.Split(Joint)).Distinct()];
        return reasons.Length == 0 ? null : string.Join(Joint, reasons);
    }
}
