namespace Qtt.IO.Csv;

/// <summary>
/// Tells headings from data by the first lines of a table, and refuses commas that could mean two things.
/// </summary>
internal static class TableLayout
{
    /// <summary>The header, if any, and the columns of the rows from the first line of data on.</summary>
    public static (int FirstLine, string[] Header, TableColumns Columns) Find(List<CsvLine> lines)
    {
        int first = lines.FindIndex(IsData);
        if (first < 0)
        {
            throw new InvalidDataException("it has no line of numbers");
        }

        if (NamesRowsByNumber(lines[first..]))
        {
            first++;
        }

        TableColumns columns = new(lines[first..], HeaderAbove(lines, first));
        if (first > 0 && IsMistypedRow(lines[first - 1], HeaderAbove(lines, first - 1), columns))
        {
            first--;
            columns = new(lines[first..], HeaderAbove(lines, first));
        }

        return (lines[first].Number, HeaderAbove(lines, first), columns);
    }

    /// <summary>
    /// The lines without their comments. NumPy writes a header as a comment, so one above the rows is kept if it has a
    /// name for each column or lists variables, and either names a variable or is the only heading.
    /// </summary>
    public static List<CsvLine> WithoutComments(List<CsvLine> lines)
    {
        List<CsvLine> plain = lines.FindAll(line => !line.IsComment);
        int first = plain.FindIndex(IsData);
        if (first < 0 || plain.Take(first).Any(line => line.Fields.Any(ColumnNames.IsVariable)))
        {
            return plain;
        }

        CsvLine row = plain[first];
        bool Fits(CsvLine line) =>
            line.Fields.Length > 0
            && line.Fields.All(line.Fields.Length == row.Fields.Length ? CsvDialect.IsText : ColumnNames.IsVariable);

        CsvLine[] headers =
        [
            .. lines
                .TakeWhile(line => line.Number < row.Number)
                .Where(line => line.IsComment)
                .Select(Uncommented)
                .Where(Fits),
        ];
        IEnumerable<CsvLine> naming = headers.Where(line => line.Fields.Any(ColumnNames.IsVariable));
        IEnumerable<CsvLine> kept = (first == 0 ? headers : []).Concat(naming).TakeLast(1);
        return [.. plain.Concat(kept).OrderBy(line => line.Number)];
    }

    /// <summary>Whether the first row is 0, 1, 2, …, which is pandas' header for columns that have no names.</summary>
    public static bool StartsNumbered(List<CsvLine> rows) => rows[0].Fields.Length > 1 && CountsUp(rows[0].Fields);

    /// <summary>Whether the first row alone has numbers without a point, among enough to tell.</summary>
    public static bool StartsUnlikeItsRows(List<CsvLine> rows)
    {
        const int EnoughToTell = 8;
        string[] others = [.. rows.Skip(1).SelectMany(row => row.Fields)];
        return others.Length >= EnoughToTell && !others.Any(IsWholePart);
    }

    /// <summary>The rows hold their numbers alone.</summary>
    public static void RequireNoGrouping(List<CsvLine> rows)
    {
        IEnumerable<string> values = rows.SelectMany(row => row.Fields);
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

    /// <summary>
    /// Decimal commas push a row's remark beyond its title, which then seems to stand over a number.
    /// </summary>
    public static void RequireNoShiftedRemarks(List<CsvLine> rows, string[] header, TableColumns columns)
    {
        bool isBeyondHeader = columns.Remarks is [.., int last] && last >= header.Length && last > columns.Numeric[^1];
        bool endsInOther = columns.Header is [.., var title] && !ColumnNames.IsVariable(title);
        bool hasPoints = rows.SelectMany(row => row.Fields).Any(field => field.Contains('.', StringComparison.Ordinal));
        if (isBeyondHeader && endsInOther && header.Any(ColumnNames.IsVariable) && !hasPoints)
        {
            throw new InvalidDataException(
                $"line {rows[0].Number} has more fields than the header; if its commas are decimal, use decimal points"
            );
        }
    }

    /// <summary>
    /// The last heading, unless the one before it has more names of variables or of rows, as above a line of units.
    /// </summary>
    private static string[] HeaderAbove(List<CsvLine> lines, int firstRow)
    {
        if (firstRow < 2)
        {
            return firstRow == 1 ? lines[0].Fields : [];
        }

        HashSet<string> cells = [.. lines.Skip(firstRow).SelectMany(row => row.Fields)];
        bool IsName(string title) => ColumnNames.IsVariable(title) || (title.Length > 0 && cells.Contains(title));

        string[] last = lines[firstRow - 1].Fields;
        string[] before = lines[firstRow - 2].Fields;
        bool isAsWide = before.Length >= last.Length;
        return isAsWide && before.Count(IsName) > last.Count(IsName) ? before : last;
    }

    /// <summary>
    /// Whether the first line has an empty corner, and then the numbers that label the rows below it.
    /// </summary>
    private static bool NamesRowsByNumber(List<CsvLine> lines) =>
        lines[0].Fields is ["", _, _, ..] and [_, .. var names]
        && names.Order().SequenceEqual(lines.Skip(1).Select(row => row[0]).Order())
        && !names.Contains("");

    /// <summary>Beside remarks, a row whose only number is mistyped looks like a heading.</summary>
    private static bool IsMistypedRow(CsvLine line, string[] above, TableColumns columns)
    {
        if (columns.Numeric is not [int column] || columns.Remarks.Length == 0)
        {
            return false;
        }

        string field = line[column];
        bool isUnderHeader = ColumnNames.IsVariable(above.ElementAtOrDefault(column) ?? "");
        bool hasDecimals = field.Contains('.', StringComparison.Ordinal) && field.Any(char.IsAsciiDigit);
        bool isNearlyNumber = CsvDialect.LooksNumeric(field) || (hasDecimals && field.Count(char.IsLetter) <= 1);
        return isNearlyNumber || (isUnderHeader && field.Length > 0 && !ColumnNames.IsVariable(field));
    }

    /// <summary>
    /// A heading has no number after its first field, unless it is pandas' default header of an empty corner and
    /// 0, 1, …
    /// </summary>
    private static bool IsData(CsvLine line)
    {
        string[] fields = line.Fields;
        IEnumerable<string> afterLabel = fields.Length > 1 ? fields.Skip(1) : fields;
        if (afterLabel.All(CsvDialect.IsText))
        {
            return CsvDialect.NumberOf(fields[0]) is not null;
        }

        return !(fields is ["", "0", ..] && CountsUp(afterLabel));
    }

    private static bool CountsUp(IEnumerable<string> fields) =>
        fields.Index().All(field => field.Item == $"{field.Index}");

    /// <summary>NumPy does not hold a header to the rows' separator, so a list of variables may have any.</summary>
    private static CsvLine Uncommented(CsvLine comment)
    {
        string first = CsvDialect.Trimmed(comment[0].TrimStart('#'));
        string[] fields = first.Length == 0 ? comment.Fields[1..] : [first, .. comment.Fields[1..]];
        string[] words = string.Join(' ', fields).Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries);
        return new(comment.Number, words.All(ColumnNames.IsVariable) ? words : fields);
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
        field is [>= '0' and <= '9', ..] && !field.Contains('.', StringComparison.Ordinal);

    /// <summary>A negative zero, a leading zero in the second field, or no second field.</summary>
    private static bool IsUnlikelyAsTwoNumbers(CsvLine row) => row.Fields is ["-0", _] or [_, ['0', _, ..]] or [_];
}
