using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Qtt.IO.Csv;

/// <summary>How a text file of numbers is encoded, separated and spelled.</summary>
internal static partial class CsvDialect
{
    private static readonly char[] Padding = [' ', '\t', '\u00A0', '\u202F', '\u200B', '\uFEFF', '\u001A', '\uFFFD'];

    /// <summary>
    /// A mark decides. Without one, zero bytes among the first mean UTF-16; anything else reads as UTF-8, since numbers
    /// are ASCII in every code page.
    /// </summary>
    public static Encoding EncodingOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };

    /// <summary>The separator of the lines that look most like data. A space stands for any run of spaces.</summary>
    public static char SeparatorOf(string start)
    {
        IEnumerable<string> trimmed = start.Split('\r', '\n').Select(line => line.Trim(Padding));
        string[] lines = [.. trimmed.Where(line => line.Length > 0 && line[0] != '#')];
        if (lines.Length > 0 && lines[0].Trim('"') is ['s', 'e', 'p', '=', (',' or ';' or '|' or ':') and var declared])
        {
            return declared;
        }

        IEnumerable<string> unquoted = lines.Select(line => Quoted().Replace(line, "0"));
        string[] data = [.. unquoted.Where(line => line.Any(char.IsAsciiDigit)).TakeLast(20)];
        bool Mostly(Func<string, bool> holds) => 2 * data.Count(holds) > data.Length;
        bool Separates(char separator) => Mostly(line => line.Contains(separator, StringComparison.Ordinal));

        if (Separates(';'))
        {
            return ';';
        }

        if (Separates('|'))
        {
            return '|';
        }

        // Spaces between numbers that have no comma beside them separate, and any commas are then decimal.
        bool spaced = Mostly(SpacedNumbers().IsMatch);
        if (Separates('\t') && (spaced || !Separates(',')))
        {
            return '\t';
        }

        return spaced ? ' ' : ',';
    }

    public static string Trimmed(ReadOnlySpan<char> field) => field.Trim(Padding).Trim('"').Trim(Padding).ToString();

    /// <summary>A finite number with a decimal point or a decimal comma, and no grouping.</summary>
    public static double? NumberOf(string field)
    {
        bool parsed = TryParse(field, out double value) || TryParse(Respelled(field), out value);
        return parsed && double.IsFinite(value) ? value : null;
    }

    /// <summary>
    /// Whether a field that is not a number was meant to be one, so that its line is bad data and not a heading.
    /// </summary>
    public static bool LooksNumeric(string field) => AlmostNumber().IsMatch(field);

    /// <summary>Whether a field neither is a number nor was meant to be one.</summary>
    public static bool IsText(string field) => NumberOf(field) is null && !LooksNumeric(field);

    /// <summary>Whether a comma could as well group thousands, as in 1,234.</summary>
    public static bool CouldBeGrouped(string field) => Grouped().IsMatch(field);

    private static bool TryParse(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    /// <summary>Without a decimal comma, a typographic minus or Fortran's exponent.</summary>
    private static string Respelled(string field) =>
        field.Replace(',', '.').Replace('\u2212', '-').Replace('D', 'e').Replace('d', 'e');

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"[\d.][ \t]+[-+\u2212]?\.?\d")]
    private static partial Regex SpacedNumbers();

    [GeneratedRegex(
        @"^(?:[-+\u2212($]*[.,]?\d[\d.,' \u00A0\u202F]*\S{0,4}|[-+]?(?:nan|inf|infinity)|#?n/?a|null|#[a-z/0]+[!?])$",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking
    )]
    private static partial Regex AlmostNumber();

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2},\d{3}$")]
    private static partial Regex Grouped();
}
