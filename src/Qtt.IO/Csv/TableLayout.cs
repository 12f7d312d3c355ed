namespace Qtt.IO.Csv;

/// <summary>Tells headings and labels from data, by the first lines of a table.</summary>
internal static class TableLayout
{
    /// <summary>
    /// A heading has no number after its first field, unless it is pandas' default header of an empty corner and
    /// 0, 1, …
    /// </summary>
    public static bool IsData(CsvLine line)
    {
        string[] fields = line.Fields;
        IEnumerable<string> afterLabel = fields.Length > 1 ? fields.Skip(1) : fields;
        if (afterLabel.All(CsvDialect.IsText))
        {
            return CsvDialect.NumberOf(fields[0]) is not null;
        }

        bool isDefaultHeader =
            fields is ["", "0", ..] && afterLabel.Index().All(field => field.Item == $"{field.Index}");
        return !isDefaultHeader;
    }

    /// <summary>
    /// Labels are text, or numbers under an empty corner, as pandas writes them. An empty margin counts as labels too.
    /// </summary>
    public static int LabelColumns(List<CsvLine> rows, string[] header)
    {
        int width = rows[0].Fields.Length;
        bool hasMargin = rows.TrueForAll(row => row.Fields[0].Length == 0);
        int margin = hasMargin ? Array.FindIndex(rows[0].Fields, field => field.Length > 0) : 0;
        if (width == margin + 1)
        {
            return margin;
        }

        bool isText = rows.TrueForAll(row => row.Fields.Length > margin && CsvDialect.IsText(row.Fields[margin]));
        bool hasEmptyCorner = header.Length == width && header[margin].Length == 0;
        return isText || hasEmptyCorner ? margin + 1 : margin;
    }

    public static void RequireNoGrouping(List<CsvLine> rows, int labels)
    {
        IEnumerable<string> values = rows.SelectMany(row => row.Fields.Skip(labels));
        string[] commas = [.. values.Where(field => field.Contains(',', StringComparison.Ordinal))];
        if (commas.Length > 0 && commas.All(CsvDialect.CouldBeGrouped))
        {
            throw new InvalidDataException(
                $"in '{commas[0]}' the comma may be a decimal mark or group thousands; save the numbers without grouping, with decimal points"
            );
        }
    }

    /// <summary>
    /// One column with decimal commas looks like two of whole numbers, of which the second never has a sign.
    /// </summary>
    public static void RequireNoSplitDecimals(List<CsvLine> rows, string[] header)
    {
        int firstPair = rows.FindIndex(row => row.Fields.Length == 2);
        bool couldBeSplit = header.Length < 2 && firstPair >= 0 && rows.TrueForAll(CouldBeOneNumber);
        if (couldBeSplit && (header.Length == 1 || rows.Exists(IsUnlikelyAsTwoNumbers)))
        {
            string example = string.Join(',', rows[firstPair].Fields);
            throw new InvalidDataException(
                $"'{example}' may be one number with a decimal comma or two numbers; use decimal points, or begin the file with a line sep=;"
            );
        }
    }

    private static bool CouldBeOneNumber(CsvLine row) =>
        row.Fields switch
        {
            [var whole] => IsWholePart(whole),
            [var whole, var fraction] => IsWholePart(whole) && IsFraction(fraction),
            _ => false,
        };

    private static bool IsWholePart(string field) => field.TrimStart('-').All(char.IsAsciiDigit);

    private static bool IsFraction(string field) =>
        char.IsAsciiDigit(field[0]) && !field.Contains('.', StringComparison.Ordinal);

    /// <summary>A negative zero, a leading zero in the second field, or no second field.</summary>
    private static bool IsUnlikelyAsTwoNumbers(CsvLine row) => row.Fields is ["-0", _] or [_, ['0', _, ..]] or [_];
}
