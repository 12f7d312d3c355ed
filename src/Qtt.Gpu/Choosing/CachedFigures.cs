using System.Text.Json;

namespace Qtt.Gpu;

/// <summary>Measured times, which a damaged file could give as anything.</summary>
internal interface IFigures
{
    bool IsPlausible { get; }

    static bool ArePositive(params double[] figures) =>
        Array.TrueForAll(figures, figure => double.IsFinite(figure) && figure > 0);
}

/// <summary>
/// A measurement kept in a file. A file that is missing, damaged or cannot be written only costs the next process
/// another measurement.
/// </summary>
internal sealed class CachedFigures<T>(string path)
    where T : class, IFigures
{
    private T? known;

    public string Path => path;

    public T? Read()
    {
        UnlessFileFails(() => known ??= Parse(File.ReadAllText(path)));
        return known;
    }

    /// <summary>Whole or not at all, since the processes of one job may all be writing it.</summary>
    public T Write(T figures)
    {
        known = figures;
        UnlessFileFails(() =>
        {
            string draft = $"{path}.{Guid.NewGuid():N}";
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path) ?? ".");
            File.WriteAllText(draft, JsonSerializer.Serialize(figures, JsonSerializerOptions.Web));
            File.Move(draft, path, overwrite: true);
        });
        return figures;
    }

    public void Forget()
    {
        known = null;
        UnlessFileFails(() => File.Delete(path));
    }

    private static T? Parse(string text) =>
        JsonSerializer.Deserialize<T>(text, JsonSerializerOptions.Web) is { IsPlausible: true } figures
            ? figures
            : null;

    private static void UnlessFileFails(Action use)
    {
        try
        {
            use();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or JsonException)
        {
            // The figures are measured again.
        }
    }
}
