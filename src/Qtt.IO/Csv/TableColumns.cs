namespace Qtt.IO.Csv;

/// <summary>Which columns of a table hold its numbers, and which its labels and remarks, by its first rows.</summary>
internal sealed class TableColumns
{
    private readonly List<CsvLine> rows;
    private readonly string[] titles;
    private readonly Kind[] kinds;
    private readonly bool namesVariables;

    public TableColumns(List<CsvLine> rows, string[] header)
    {
        this.rows = [.. rows];
        int width = rows.Max(row => row.Fields.Length);
        titles = [];
        kinds = Classified(width);
        titles = Aligned(header);
        namesVariables = titles.Any(ColumnNames.IsVariable);
        kinds = Classified(Math.Max(width, titles.Length));
        if (IndexColumn() is int index)
        {
            kinds[index] = Kind.Remarks;
        }

        Numeric = Having(Kind.Numbers);
        Remarks = Having(Kind.Remarks);
        Header = titles.Length == 0 ? [] : [.. Numeric.Select(TitleOf)];
    }

    private enum Kind
    {
        /// <summary>Nothing has shown what it is for. Text may appear in it, but a number would be lost.</summary>
        Spare,
        Numbers,
        Remarks,
    }

    /// <summary>The columns of numbers.</summary>
    public int[] Numeric { get; }

    /// <summary>The columns of labels and remarks.</summary>
    public int[] Remarks { get; }

    /// <summary>The titles of the columns of numbers; empty if there is no header that fits them.</summary>
    public string[] Header { get; }

    /// <summary>The columns of the first rows that are not read as numbers.</summary>
    public IEnumerable<int> Others => Enumerable.Range(0, kinds.Length).Except(Numeric);

    public string TitleOf(int column) => titles.ElementAtOrDefault(column) ?? "";

    /// <summary>Where a column shows that it is not numeric: at its first text, or else in the first row.</summary>
    public CsvLine FirstWithout(int column) =>
        rows.FirstOrDefault(row => row[column].Length > 0 && !CsvDialect.IsNumber(row[column]), rows[0]);

    /// <summary>The number of fields that were meant as numbers, where the table has no column for them.</summary>
    public int Surplus(CsvLine line)
    {
        int surplus = 0;
        for (int column = 0; column < line.Fields.Length; column++)
        {
            Kind kind = column < kinds.Length ? kinds[column] : Kind.Spare;
            if (kind == Kind.Numbers)
            {
                continue;
            }

            // A last remark that is not quoted runs on over any separators in it.
            bool isText = CsvDialect.IsRemark(line[column]);
            if (isText && line[column].Length > 0 && column > Numeric[^1])
            {
                break;
            }

            surplus += kind == Kind.Spare && !isText ? 1 : 0;
        }

        return surplus;
    }

    private int[] Having(Kind kind) => [.. Enumerable.Range(0, kinds.Length).Where(column => kinds[column] == kind)];

    private Kind[] Classified(int width)
    {
        Kind[] found = [.. Enumerable.Range(0, width).Select(KindOf)];

        // Without any column of numbers, the one that comes nearest has the mistakes to point at.
        if (!found.Contains(Kind.Numbers))
        {
            int Numerals(int column) => rows.Count(row => !CsvDialect.IsText(row[column]));
            found[Enumerable.Range(0, width).MaxBy(Numerals)] = Kind.Numbers;
        }

        return found;
    }

    /// <summary>Most of a column decides, so that neither a typo nor a remark such as 42 changes its kind.</summary>
    private Kind KindOf(int column)
    {
        string[] filled = [.. rows.Select(row => row[column]).Where(field => field.Length > 0)];
        int numbers = filled.Count(CsvDialect.IsNumber);
        int texts = filled.Count(CsvDialect.IsRemark);
        string title = TitleOf(column);
        bool isTitledRemarks = ColumnNames.IsOfRemarks(title) && numbers < rows.Count;
        bool isBesideVariables = namesVariables && title.Length > 0 && !ColumnNames.IsVariable(title);
        bool isHalfNumbers = 2 * numbers <= rows.Count;
        if (texts > numbers || isTitledRemarks || (isBesideVariables && isHalfNumbers))
        {
            return Kind.Remarks;
        }

        return filled.Length > 0 && column < rows[0].Fields.Length ? Kind.Numbers : Kind.Spare;
    }

    /// <summary>
    /// A title for each column. People leave out those of labels and remarks, and R that of the first.
    /// </summary>
    private string[] Aligned(string[] header)
    {
        int[] numeric = Having(Kind.Numbers);
        if (header.Length == 0 || header.Length >= kinds.Length)
        {
            return header;
        }

        if (header.Length == numeric.Length)
        {
            string TitleAt(int column) => header.ElementAtOrDefault(Array.IndexOf(numeric, column)) ?? "";
            return [.. Enumerable.Range(0, kinds.Length).Select(TitleAt)];
        }

        bool startsWithNumbers = ColumnNames.IsVariable(header[0]) || rows.Exists(row => row[0] == header[0]);
        bool lacksCorner = numeric[0] == 1 && header[0].Length > 0 && startsWithNumbers;
        string[] placed = lacksCorner ? ["", .. header] : header;
        return numeric[^1] < placed.Length ? placed : [];
    }

    /// <summary>
    /// The first column in use, if it holds numbers under an empty corner, as pandas writes its labels.
    /// </summary>
    private int? IndexColumn()
    {
        int first = Array.FindIndex(kinds, kind => kind != Kind.Spare);
        bool hasEmptyCorner = titles.Length > 0 && TitleOf(first).Length == 0;
        return hasEmptyCorner && Having(Kind.Numbers).Any(column => column > first) ? first : null;
    }
}
