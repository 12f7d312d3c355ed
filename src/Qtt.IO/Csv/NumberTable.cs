using Qtt.IO.Csv;

namespace Qtt.IO;

/// <summary>
/// A table of numbers in a CSV file as people save it, read a row at a time. Titles, a header, row labels, columns of
/// remarks, blank lines and comments are passed over. What could be read in two ways throws
/// <see cref="InvalidDataException"/>, naming the line.
/// </summary>
public sealed class NumberTable : IDisposable
{
    // Lines looked at before the first row is given, to tell headings and labels from data.
    private const int LookAhead = 200;

    // Labels, remarks and one mistyped column.
    private const int MostReasons = 3;

    private readonly string name;
    private readonly CsvLines source;
    private readonly Stream stream;
    private readonly IEnumerator<CsvLine> lines;
    private readonly List<CsvLine> ahead = [];
    private readonly TableColumns layout;
    private readonly bool startsNumbered;
    private readonly bool startsUnlikeItsRows;
    private CsvLine? withPoint;
    private CsvLine? withComma;

    private NumberTable(Stream stream, string name)
    {
        this.stream = stream;
        this.name = name;
        source = new CsvLines(stream);
        lines = source.All().GetEnumerator();
        for (int plain = 0; plain < LookAhead && lines.MoveNext(); plain += lines.Current.IsComment ? 0 : 1)
        {
            ahead.Add(lines.Current);
        }

        List<CsvLine> seen = TableLayout.WithoutComments(ahead);

        (int firstLine, string[] header, layout) = TableLayout.Find(seen);
        int lastHeading = seen.LastOrDefault(line => line.Number < firstLine).Number;
        ahead.RemoveAll(line => line.Number <= lastHeading);
        List<CsvLine> numbers = [.. seen.Where(line => line.Number >= firstLine).Select(NumbersOf)];
        RequirePlainCommas(numbers, header);
        startsNumbered = header.Length == 0 && TableLayout.StartsNumbered(numbers);
        startsUnlikeItsRows = TableLayout.StartsUnlikeItsRows(numbers);
        EndsInEmptyColumn = numbers[0].EndsEmpty;
    }

    /// <summary>The number of values in each row.</summary>
    public int Columns => layout.Numeric.Length;

    /// <summary>The names of the columns of numbers; empty if the file has no header.</summary>
    public IReadOnlyList<string> Header => layout.Header;

    /// <summary>The line of the file that the last row came from, counted from 1.</summary>
    public int Line { get; private set; }

    internal bool EndsInEmptyColumn { get; }

    /// <summary>Opens a file.</summary>
    public static NumberTable Open(string path) => Open(InputFile.Open(path), path);

    /// <summary>Takes over a stream, which need not be seekable. The name is for messages.</summary>
    public static NumberTable Open(Stream stream, string name)
    {
        ArgumentNullException.ThrowIfNull(stream);
        try
        {
            return new NumberTable(stream, name);
        }
        catch (InvalidDataException failure)
        {
            stream.Dispose();
            throw Named(name, failure);
        }
    }

    /// <summary>The rows that have not been read yet.</summary>
    public IEnumerable<double[]> Rows()
    {
        while (NextRow() is (_, { } row))
        {
            yield return row;
        }
    }

    /// <summary>
    /// The rows that have not been read yet, as a matrix of at most 2^24 values. If the labels of a square matrix's
    /// rows are its header's names, the rows are put in the header's order.
    /// </summary>
    public double[,] Matrix()
    {
        const int MostValues = 1 << 24;
        List<double> values = [];
        List<CsvLine> labels = [];
        while (NextRow() is ({ } line, { } row))
        {
            values.AddRange(row);
            if (values.Count > MostValues)
            {
                throw new InvalidDataException($"{name}: a matrix may have at most {MostValues} values");
            }

            // One row more than a square matrix has is enough to show that this is none.
            if (labels.Count <= Columns)
            {
                labels.Add(line with { Fields = [.. layout.Remarks.Select(column => line[column])] });
            }
        }

        double[,] matrix = new double[values.Count / Columns, Columns];
        Buffer.BlockCopy(values.ToArray(), 0, matrix, 0, Buffer.ByteLength(matrix));
        if (NamedMatrix.RowsFor(Header, labels) is not { } rows)
        {
            return matrix;
        }

        int unmatched = Array.FindIndex(rows, row => row < 0 || rows.Count(row.Equals) > 1);
        if (unmatched >= 0)
        {
            throw new InvalidDataException(
                $"{name}: the rows are labelled in another order than the header, but '{Header[unmatched]}' is not the name of exactly one row and one column"
            );
        }

        return NamedMatrix.Reordered(matrix, rows, [.. Enumerable.Range(0, Columns)]);
    }

    /// <summary>
    /// The rows as points of a grid's box. If the header names the variables (x, or x1, x2, …), those columns are
    /// taken, in any order and among others.
    /// </summary>
    public IEnumerable<double[]> Points(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        RequireNoNumberedHeader(hasRowTooMany: false);
        RequireNumericVariables(grid.Dimensions);
        int[] columns = NamedColumns(grid.Dimensions) ?? AllColumns(grid.Dimensions);
        return Rows().Select(row => PointOf(row, columns, grid));
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        lines.Dispose();
        source.Dispose();
        stream.Dispose();
    }

    /// <summary>At most so many of the values that have not been read yet, row after row.</summary>
    internal double[] Values(int most) => [.. Rows().SelectMany(row => row).Take(most)];

    /// <summary>A first row 0, 1, 2, … is in doubt if the count or the spelling of the others differs.</summary>
    internal void RequireNoNumberedHeader(bool hasRowTooMany)
    {
        if (startsNumbered && (hasRowTooMany || startsUnlikeItsRows))
        {
            throw new InvalidDataException(
                $"{name}: the first row may be a header that numbers the columns; delete it (header=False in pandas), or start it with 0.0"
            );
        }
    }

    /// <summary>A matrix with a row and a column for each variable. Names x1, x2, … give their order.</summary>
    internal double[,] MatrixOfVariables()
    {
        double[,] matrix = Matrix();
        int rows = matrix.GetLength(0);
        if (rows != Columns)
        {
            throw new InvalidDataException(
                $"{name}: the matrix must be square, but has {rows} rows and {Columns} columns{PassedOver()}"
            );
        }

        int[] order = NamedMatrix.VariableOrder(Header, Columns);
        return NamedMatrix.Reordered(matrix, order, order);
    }

    private static InvalidDataException Named(string name, InvalidDataException failure) =>
        new($"{name}: {failure.Message}", failure);

    private static InvalidDataException NotANumber(int line, int column, string field)
    {
        string shown = field[..Math.Min(40, field.Length)];
        string problem = field.Length == 0 ? "the value is missing" : $"'{shown}' is not a finite number";
        return new InvalidDataException($"line {line}, column {column}: {problem}");
    }

    /// <summary>A line's fields in the columns of numbers, as far as it has any.</summary>
    private CsvLine NumbersOf(CsvLine line)
    {
        IEnumerable<int> present = Enumerable.Range(0, line.Fields.Length).Where(IsKept);
        return line with { Fields = [.. present.Select(column => line[column])] };

        // A number beyond the first row's is what shows a split decimal.
        bool IsKept(int column) =>
            Array.BinarySearch(layout.Numeric, column) >= 0
            || (layout.Remarks.Length == 0 && CsvDialect.IsNumber(line[column]));
    }

    private void RequirePlainCommas(List<CsvLine> numbers, string[] header)
    {
        if (source.Separator != ';')
        {
            TableLayout.RequireNoGrouping(numbers);
        }

        // Labels in front show that the commas separate.
        if (source.Separator == ',' && layout.Numeric[0] == 0)
        {
            TableLayout.RequireNoSplitDecimals(numbers, header);
            TableLayout.RequireNoShiftedRemarks(numbers, header, layout);
        }
    }

    /// <summary>For a table that is short of columns: where one that was passed over may have been mistyped.</summary>
    private string PassedOver()
    {
        IEnumerable<string> reasons = layout.Others.Select(column => WhyNotNumeric(column).Message);
        return string.Concat(reasons.Take(MostReasons).Select(reason => $"; {reason}, so that column is passed over"));
    }

    private InvalidDataException WhyNotNumeric(int column)
    {
        CsvLine line = layout.FirstWithout(column);
        return NotANumber(line.Number, column + 1, line[column]);
    }

    private void RequireNumericVariables(int dimensions)
    {
        foreach (int column in layout.Others)
        {
            int? variable = ColumnNames.VariableOf(layout.TitleOf(column));
            if (variable <= dimensions && !Header.Any(title => ColumnNames.VariableOf(title) == variable))
            {
                throw Named(name, WhyNotNumeric(column));
            }
        }
    }

    /// <summary>The variables' columns, if the header names each of them once and does not name the next.</summary>
    private int[]? NamedColumns(int dimensions)
    {
        List<int?> named = [.. Header.Select(ColumnNames.VariableOf)];
        int[] variables = [.. Enumerable.Range(1, dimensions)];
        bool namesEachOnce = variables.All(variable => named.Count(title => title == variable) == 1);
        bool namesMore = named.Contains(dimensions + 1);
        return namesEachOnce && !namesMore ? Array.ConvertAll(variables, variable => named.IndexOf(variable)) : null;
    }

    private int[] AllColumns(int dimensions)
    {
        if (Columns != dimensions)
        {
            string hint =
                Columns == 2 * dimensions ? "; if the commas are decimal, begin the file with a line sep=;" : "";
            string passedOver = Columns < dimensions ? PassedOver() : "";
            throw new InvalidDataException(
                $"{name}: a point needs {dimensions} values, but the rows have {Columns}{hint}{passedOver}"
            );
        }

        return ColumnNames.AreOutOfOrder(Header)
            ? throw new InvalidDataException(
                $"{name}: the header '{string.Join(',', Header)}' seems to have the variables in another order; name them x1, x2, …"
            )
            : [.. Enumerable.Range(0, Columns)];
    }

    private double[] PointOf(double[] row, int[] columns, Grid grid)
    {
        double[] point = Array.ConvertAll(columns, column => row[column]);
        foreach ((double value, Axis axis) in point.Zip(grid.Axes))
        {
            if (value < axis.Lower || value > axis.Upper)
            {
                FormattableString problem = $"{value} is outside the domain {axis.Lower}:{axis.Upper}";
                throw new InvalidDataException($"{name}: line {Line}: {FormattableString.Invariant(problem)}");
            }
        }

        return point;
    }

    private CsvLine? NextLine()
    {
        if (ahead.Count == 0)
        {
            return lines.MoveNext() ? lines.Current : null;
        }

        CsvLine line = ahead[0];
        ahead.RemoveAt(0);
        return line;
    }

    private (CsvLine Line, double[] Values)? NextRow()
    {
        try
        {
            while (NextLine() is { } line)
            {
                if (!line.IsComment || IsRemarkWithHash(line))
                {
                    Line = line.Number;
                    return (line, Parse(line));
                }
            }

            return null;
        }
        catch (InvalidDataException failure)
        {
            throw Named(name, failure);
        }
    }

    /// <summary>Whether a line that looks like a comment is a whole row, whose remark is such as "#2 probe".</summary>
    private bool IsRemarkWithHash(CsvLine line)
    {
        bool isWholeRow = layout.Remarks is [0, ..] && layout.Numeric.All(column => CsvDialect.IsNumber(line[column]));
        if (!isWholeRow)
        {
            return false;
        }

        // Under an empty corner the labels may be numbers themselves, and #2 is then row 2 commented out.
        bool isNumbered = line[0] is ['#', >= '0' and <= '9', ..] && !CsvDialect.IsNumber(layout.FirstWithout(0)[0]);
        if (!isNumbered && ColumnNames.IsOfRemarks(layout.TitleOf(0)))
        {
            throw new InvalidDataException(
                $"line {line.Number} may be a comment, or a row whose remark starts with #; delete it, or quote the remark"
            );
        }

        return isNumbered;
    }

    private double[] Parse(CsvLine line)
    {
        int count = layout.Numeric.Count(column => column < line.Fields.Length);
        int surplus = layout.Surplus(line);
        if (count < Columns || surplus > 0)
        {
            throw new InvalidDataException(
                $"line {line.Number} has {count + surplus} values, but the first row has {Columns}"
            );
        }

        double[] row = new double[Columns];
        foreach ((int place, int column) in layout.Numeric.Index())
        {
            string field = line[column];
            row[place] = CsvDialect.NumberOf(field) ?? throw NotANumber(line.Number, column + 1, field);
            withPoint ??= field.Contains('.', StringComparison.Ordinal) ? line : null;
            withComma ??= field.Contains(',', StringComparison.Ordinal) ? line : null;
        }

        if (withPoint is { } point && withComma is { } comma)
        {
            throw new InvalidDataException(
                $"line {point.Number} has a decimal point and line {comma.Number} a decimal comma; use one of them, and no grouping of thousands"
            );
        }

        return row;
    }
}
