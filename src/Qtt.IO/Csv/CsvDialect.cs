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

        string[] unquoted = Quoted().Replace(string.Join('\n', lines), StandIn).Split('\n');
        string[] data = [.. unquoted.Where(line => line.Any(char.IsAsciiDigit)).TakeLast(20)];
        char likeliest = LikeliestSeparator(data);

        // That may be punctuation in a column of remarks, whose field then holds the true separator and a number.
        bool IsTrue(char other) =>
            Mostly(data, line => HidesNumber(line, likeliest, other) && IsNumbersAndRemarks(line, other));

        return ";|\t,".FirstOrDefault(IsTrue, likeliest);
    }

    public static bool IsPadding(char character) => Padding.Contains(character);

    public static bool IsNumber(string field) => NumberOf(field) is not null;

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

    /// <summary>Text, or words that begin with a digit, such as 2nd or 3 runs.</summary>
    public static bool IsRemark(string field) =>
        IsText(field) || (char.IsAsciiDigit(field[0]) && field.Count(char.IsLetter) > 1);

    /// <summary>Whether a comma could as well group thousands, as in 1,234.</summary>
    public static bool CouldBeGrouped(string field) => Grouped().IsMatch(field);

    /// <summary>What quoted text counts as in the search for the separator: a number, or a word.</summary>
    private static string StandIn(Match quoted) => IsText(Trimmed(quoted.Value)) ? "text" : "0";

    private static bool Mostly(string[] lines, Func<string, bool> holds) => 2 * lines.Count(holds) > lines.Length;

    private static char LikeliestSeparator(string[] data)
    {
        bool Separates(char separator) => Mostly(data, line => line.Contains(separator, StringComparison.Ordinal));

        if (Separates(';'))
        {
            return ';';
        }

        if (Separates('|'))
        {
            return '|';
        }

        // Spaces between numbers that have no comma beside them separate, and any commas are then decimal.
        bool spaced = Mostly(data, SpacedNumbers().IsMatch);
        if (Separates('\t') && (spaced || !Separates(',')))
        {
            return '\t';
        }

        return spaced ? ' ' : ',';
    }

    private static IEnumerable<string> Split(string text, char separator) =>
        text.Split(separator).Select(field => Trimmed(field));

    private static bool HidesNumber(string line, char separator, char other) =>
        Split(line, separator).Any(field => !IsNumber(field) && Split(field, other).Any(IsNumber));

    private static bool IsNumbersAndRemarks(string line, char separator) =>
        Split(line, separator).All(field => field.Length == 0 || IsNumber(field) || field.Any(char.IsLetter));

    private static bool TryParse(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    /// <summary>Without a decimal comma, a typographic minus or Fortran's exponent.</summary>
    private static string Respelled(string field) =>
        field.Replace(',', '.').Replace('\u2212', '-').Replace('D', 'e').Replace('d', 'e');

    [GeneratedRegex("(?<![\\w.])\"[^\"]*\"")]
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
