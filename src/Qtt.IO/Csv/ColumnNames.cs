using System.Globalization;
using System.Text.RegularExpressions;

namespace Qtt.IO.Csv;

/// <summary>What the names in a header or in row labels mean.</summary>
internal static partial class ColumnNames
{
    /// <summary>The variable, from 1, that x or x1, x2, … stands for. A unit in brackets may follow.</summary>
    public static int? VariableOf(string name) =>
        Variable().Match(name) switch
        {
            { Success: false } => null,
            { Groups: [_, { Success: true } number] } => int.Parse(number.ValueSpan, CultureInfo.InvariantCulture),
            _ => 1,
        };

    /// <summary>Whether the coordinates that some names mention, such as y or x_0, do not ascend.</summary>
    public static bool AreOutOfOrder(IEnumerable<string> names)
    {
        IEnumerable<string> mentions = names.Select(name => Coordinate().Match(name).Value).Where(own => own != "");
        (string, int, string)[] ranks = [.. mentions.Select(Plain).Select(own => (own[..1], own.Length, own))];
        return !ranks.SequenceEqual(ranks.Order());
    }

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

    [GeneratedRegex(@"^x([1-9][0-9]{0,8})?(?: *[(\[][^0-9].*[)\]])?$", RegexOptions.IgnoreCase)]
    private static partial Regex Variable();

    [GeneratedRegex(@"(?<![a-z0-9])(?:x[_ \[(]?[0-9]+|^[xyz])(?![a-z0-9])", RegexOptions.IgnoreCase)]
    private static partial Regex Coordinate();

    [GeneratedRegex(@"\b(?:remark|note|comment|description)s?\b", RegexOptions.IgnoreCase)]
    private static partial Regex OfRemarks();
}
