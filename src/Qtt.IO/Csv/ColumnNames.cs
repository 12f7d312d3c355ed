using System.Text.RegularExpressions;

namespace Qtt.IO.Csv;

/// <summary>What the names in a header or in row labels mean.</summary>
internal static partial class ColumnNames
{
    /// <summary>The variable, from 1, that x or x1, x2, … stands for.</summary>
    public static int? VariableOf(string name) =>
        name switch
        {
            "x" or "X" => 1,
            ['x' or 'X', >= '1' and <= '9', ..] when int.TryParse(name.AsSpan(1), out int number) => number,
            _ => null,
        };

    public static bool IsVariable(string name) => VariableOf(name) is not null;

    public static bool IsOfRemarks(string name) => OfRemarks().IsMatch(name);

    /// <summary>
    /// Where a name stands among others: as it is, or else without case and punctuation, which programs change in a
    /// header. It is −1 unless exactly one fits.
    /// </summary>
    public static int PlaceOf(string name, IReadOnlyList<string> names)
    {
        int[] Where(Func<string, bool> fits) => [.. Enumerable.Range(0, names.Count).Where(at => fits(names[at]))];

        if (Where(other => other == name) is [int exact])
        {
            return exact;
        }

        string plain = Plain(name);
        return plain.Length > 0 && Where(other => Plain(other) == plain) is [int near] ? near : -1;
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    [GeneratedRegex(@"\b(?:remark|note|comment|description)s?\b", RegexOptions.IgnoreCase)]
    private static partial Regex OfRemarks();
}
