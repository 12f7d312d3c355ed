using Qtt.IO.Csv;

namespace Qtt.IO;

/// <summary>
/// A table of numbers in a CSV file as people save it, read a row at a time. Titles, a header, row labels, blank lines
/// and comments are passed over. What could be read in two ways throws <see cref="InvalidDataException"/>, naming the
/// line.
/// </summary>
public sealed class NumberTable : IDisposable
{
    // Lines looked at before the first row is given, to tell headings and labels from data.
    private const int LookAhead = 200;

    private readonly string name;
    private readonly CsvLines source;
    private readonly Stream stream;
    private readonly IEnumerator<CsvLine> lines;
    private readonly List<CsvLine> ahead = [];
    private readonly int labels;
    private CsvLine? withPoint;
    private CsvLine? withComma;

    private NumberTable(Stream stream, string name)
    {
        this.stream = stream;
        this.name = name;
        source = new CsvLines(stream);
        lines = source.All().GetEnumerator();
        while (ahead.Count < LookAhead && lines.MoveNext())
        {
            ahead.Add(lines.Current);
        }

        int first = ahead.FindIndex(TableLayout.IsData);
        if (first < 0)
        {
            throw new InvalidDataException("it has no line of numbers");
        }

        string[] header = first > 0 ? ahead[first - 1].Fields : [];
        ahead.RemoveRange(0, first);
        int width = ahead[0].Fields.Length;
        labels = TableLayout.LabelColumns(ahead, header);
        Columns = width - labels;
        Header = header.Length == width || header.Length == Columns ? header[^Columns..] : [];
        if (source.Separator != ';')
        {
            TableLayout.RequireNoGrouping(ahead, labels);
        }

        if (source.Separator == ',')
        {
            TableLayout.RequireNoSplitDecimals(ahead, header);
        }
    }

    /// <summary>The number of values in each row.</summary>
    public int Columns { get; }

    /// <summary>The columns' names; empty if the file has no header.</summary>
    public IReadOnlyList<string> Header { get; }

    /// <summary>The line of the file that the last row came from, counted from 1.</summary>
    public int Line { get; private set; }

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
        while (NextRow() is { } row)
        {
            yield return row;
        }
    }

    /// <summary>The rows that have not been read yet, as a matrix of at most 2^24 values.</summary>
    public double[,] Matrix()
    {
        const int MostValues = 1 << 24;
        double[] values = Values(MostValues + 1);
        if (values.Length > MostValues)
        {
            throw new InvalidDataException($"{name}: a matrix may have at most {MostValues} values");
        }

        double[,] matrix = new double[values.Length / Columns, Columns];
        Buffer.BlockCopy(values, 0, matrix, 0, Buffer.ByteLength(values));
        return matrix;
    }

    /// <summary>
    /// The rows as points of a grid's box. If the header names the variables (x, or x1, x2, …), those columns are
    /// taken, in any order and among others.
    /// </summary>
    public IEnumerable<double[]> Points(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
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

    private static InvalidDataException Named(string name, InvalidDataException failure) =>
        new($"{name}: {failure.Message}", failure);

    private static InvalidDataException NotANumber(int line, int column, string field)
    {
        string shown = field[..Math.Min(40, field.Length)];
        string problem = field.Length == 0 ? "the value is missing" : $"'{shown}' is not a finite number";
        return new InvalidDataException($"line {line}, column {column}: {problem}");
    }

    /// <summary>The variables' columns, if the header names each of them once and does not name the next.</summary>
    private int[]? NamedColumns(int dimensions)
    {
        IEnumerable<string> titles = Header.Select(title => title.ToLowerInvariant());
        List<string> names = [.. titles.Select(title => title == "x" ? "x1" : title)];
        string[] variables = [.. Enumerable.Range(1, dimensions).Select(axis => $"x{axis}")];
        bool namesEachOnce = variables.All(variable => names.Count(title => title == variable) == 1);
        bool namesMore = names.Contains($"x{dimensions + 1}");
        return namesEachOnce && !namesMore ? Array.ConvertAll(variables, names.IndexOf) : null;
    }

    private int[] AllColumns(int dimensions)
    {
        if (Columns != dimensions)
        {
            string hint =
                Columns == 2 * dimensions ? "; if the commas are decimal, begin the file with a line sep=;" : "";
            throw new InvalidDataException(
                $"{name}: a point needs {dimensions} values, but the rows have {Columns}{hint}"
            );
        }

        return [.. Enumerable.Range(0, Columns)];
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

    private double[]? NextRow()
    {
        try
        {
            if (NextLine() is not { } line)
            {
                return null;
            }

            Line = line.Number;
            return Parse(line);
        }
        catch (InvalidDataException failure)
        {
            throw Named(name, failure);
        }
    }

    private double[] Parse(CsvLine line)
    {
        if (line.Fields.Length != labels + Columns)
        {
            int count = Math.Max(0, line.Fields.Length - labels);
            throw new InvalidDataException($"line {line.Number} has {count} values, but the first row has {Columns}");
        }

        double[] row = new double[Columns];
        for (int column = 0; column < Columns; column++)
        {
            string field = line.Fields[labels + column];
            row[column] = CsvDialect.NumberOf(field) ?? throw NotANumber(line.Number, labels + column + 1, field);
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
