using System.Globalization;
using Qtt.IO;

namespace Qtt.Cli;

internal enum ExitStatus
{
    Done = 0,
    SystemFailure = 1,
    BadInput = 2,
    NotConverged = 3,
    Interrupted = 130,
}

/// <summary>A command's streams, and its signal to stop.</summary>
internal sealed record Terminal(
    TextWriter Output,
    TextWriter Errors,
    Func<Stream> OpenInput,
    bool ShowsProgress,
    CancellationToken Cancellation
)
{
    public Func<string, string?> Environment { get; init; } = System.Environment.GetEnvironmentVariable;

    /// <summary>The doubts of the files that were read, which need not be said again of a result.</summary>
    public List<Doubt> Told { get; } = [];

    /// <summary>
    /// Text from a file or an argument, on one line and with nothing in it that a terminal would obey.
    /// </summary>
    public static string Plain(string text) => string.Concat(text.Select(PlainCharacter));

    /// <summary>A line on standard error.</summary>
    public void Say(string message) => Errors.WriteLine($"qtt: {Plain(message)}");

    public void Say(Phrase message) => Say(Flags.Words.Say(message));

    /// <summary>Rows of cells in aligned columns. A row whose last cell is null is left out.</summary>
    public void Table(IEnumerable<string?[]> rows, string separator = "  ")
    {
        string[][] cells = [.. rows.Where(row => row[^1] is not null).Select(PlainCells)];
        int columns = cells.FirstOrDefault()?.Length ?? 0;
        int[] widths = [.. Enumerable.Range(0, columns).Select(column => cells.Max(row => row[column].Length))];
        foreach (string[] row in cells)
        {
            IEnumerable<string> padded = row.Select((cell, column) => cell.PadRight(widths[column]));
            Output.WriteLine(string.Join(separator, padded).TrimEnd());
        }
    }

    private static string[] PlainCells(string?[] row) => [.. row.Select(cell => Plain(cell ?? ""))];

    private static string PlainCharacter(char character)
    {
        if (char.IsWhiteSpace(character))
        {
            return " ";
        }

        bool steers = char.IsControl(character) || char.GetUnicodeCategory(character) == UnicodeCategory.Format;
        return steers ? $"\\u{(int)character:x4}" : character.ToString();
    }
}
