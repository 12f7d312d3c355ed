using Qtt.IO.Csv;

namespace Qtt.IO;

/// <summary>
/// A table of numbers in a CSV file as people save it, read a row at a time. Titles, a header, row labels, blank lines
/// and comments are passed over. What could be read in two ways throws <see cref="InvalidDataException"/>, naming the line.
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
    private CsvLine? withPoint, withComma;

    private NumberTable(Stream stream, string name)
    {
        (this.stream, this.name, source) = (stream, name, new CsvLines(stream));
        lines = source.All().GetEnumerator();
        while (ahead.Count < LookAhead && lines.MoveNext())
        {
            ahead.Add(lines.Current);
        }

        int first = ahead.FindIndex(IsData) is >= 0 and var found ? found : throw new InvalidDataException("it has no line of numbers");
        string[] header = first > 0 ? ahead[first - 1].Fields : [];
        ahead.RemoveRange(0, first);
        int width = ahead[0].Fields.Length;

        // Labels are text, or numbers under an empty corner, as pandas writes them. An empty margin counts as labels too.
        int margin = Math.Min(width - 1, Array.FindIndex(ahead[0].Fields, field => field.Length > 0) is > 0 and var blank && ahead.TrueForAll(line => line.Fields[0].Length == 0) ? blank : 0);
        bool text = ahead.TrueForAll(line => line.Fields.Length > margin && CsvDialect.NumberOf(line.Fields[margin]) is null && !CsvDialect.LooksNumeric(line.Fields[margin]));
        labels = margin + (width > margin + 1 && (text || (header.Length == width && header[margin].Length == 0)) ? 1 : 0);
        Columns = width - labels;
        Header = header.Length == width || header.Length == Columns ? header[^Columns..] : [];
        RequireClearCommas(header);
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
            throw new InvalidDataException($"{name}: {failure.Message}", failure);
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
        double[] values = [.. Rows().SelectMany(row => row).Take(MostValues + 1)];
        double[,] matrix = values.Length <= MostValues ? new double[values.Length / Columns, Columns] : throw new InvalidDataException($"{name}: a matrix may have at most {MostValues} values");
        Buffer.BlockCopy(values, 0, matrix, 0, Buffer.ByteLength(values));
        return matrix;
    }

    /// <summary>The rows as points of a grid's box. If the header names the variables (x, or x1, x2, …), those columns are taken, in any order and among others.</summary>
    public IEnumerable<double[]> Points(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        List<string> names = [.. Header.Select(title => title.ToLowerInvariant() is "x" ? "x1" : title.ToLowerInvariant())];
        int[] named = [.. Enumerable.Range(1, grid.Dimensions).Select(axis => names.IndexOf($"x{axis}") is var at && at == names.LastIndexOf($"x{axis}") ? at : -1)];
        int[] columns = !named.Contains(-1) && !names.Contains($"x{grid.Dimensions + 1}") ? named
            : Columns == grid.Dimensions ? [.. Enumerable.Range(0, Columns)]
            : throw new InvalidDataException($"{name}: a point needs {grid.Dimensions} values, but the rows have {Columns}{(Columns == 2 * grid.Dimensions ? "; if the commas are decimal, begin the file with a line sep=;" : "")}");
        return Rows().Select(row => Array.ConvertAll(columns, column => row[column])).Select(point =>
            grid.Axes.Index().FirstOrDefault(axis => point[axis.Index] < axis.Item.Lower || point[axis.Index] > axis.Item.Upper) is { Item: not null } outside
                ? throw new InvalidDataException(FormattableString.Invariant($"{name}: line {Line}: {point[outside.Index]} is outside the domain {outside.Item.Lower}:{outside.Item.Upper}"))
                : point);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        lines.Dispose();
        source.Dispose();
        stream.Dispose();
    }

    /// <summary>A heading has no number after its first field, unless it is pandas' default header of an empty corner and 0, 1, …</summary>
    private static bool IsData(CsvLine line) =>
        line.Fields.Skip(line.Fields.Length > 1 ? 1 : 0).Any(field => CsvDialect.NumberOf(field) is not null || CsvDialect.LooksNumeric(field))
            ? !(line.Fields is ["", "0", ..] && line.Fields.Skip(1).Index().All(field => field.Item == $"{field.Index}"))
            : CsvDialect.NumberOf(line.Fields[0]) is not null;

    private void RequireClearCommas(string[] header)
    {
        string[] commas = [.. ahead.SelectMany(line => line.Fields.Skip(labels)).Where(field => field.Contains(',', StringComparison.Ordinal))];
        if (source.Separator != ';' && commas.Length > 0 && commas.All(CsvDialect.CouldBeGrouped))
        {
            throw new InvalidDataException($"in '{commas[0]}' the comma may be a decimal mark or group thousands; save the numbers without grouping, with decimal points");
        }

        // One column with decimal commas looks like two of whole numbers, of which the second never has a sign.
        bool splitDecimals = source.Separator == ',' && header.Length < 2 && ahead.TrueForAll(line => line.Fields is [_] or [_, _] && line.Fields[0].TrimStart('-').All(char.IsAsciiDigit))
            && ahead.Exists(line => line.Fields.Length == 2) && ahead.TrueForAll(line => line.Fields is not [_, var fraction] || (char.IsAsciiDigit(fraction[0]) && !fraction.Contains('.', StringComparison.Ordinal)));
        if (splitDecimals && (header.Length == 1 || ahead.Exists(line => line.Fields is ["-0", _] or [_, ['0', _, ..]] or [_])))
        {
            throw new InvalidDataException($"'{string.Join(',', ahead.First(line => line.Fields.Length == 2).Fields)}' may be one number with a decimal comma or two numbers; use decimal points, or begin the file with a line sep=;");
        }
    }

    private double[]? NextRow()
    {
        try
        {
            CsvLine line;
            if (ahead.Count > 0)
            {
                line = ahead[0];
                ahead.RemoveAt(0);
            }
            else if (lines.MoveNext())
            {
                line = lines.Current;
            }
            else
            {
                return null;
            }

            Line = line.Number;
            return Parse(line);
        }
        catch (InvalidDataException failure)
        {
            throw new InvalidDataException($"{name}: {failure.Message}", failure);
        }
    }

    private double[] Parse(CsvLine line)
    {
        double[] row = line.Fields.Length == labels + Columns
            ? new double[Columns]
            : throw new InvalidDataException($"line {line.Number} has {Math.Max(0, line.Fields.Length - labels)} values, but the first row has {Columns}");
        for (int column = 0; column < Columns; column++)
        {
            string field = line.Fields[labels + column];
            row[column] = CsvDialect.NumberOf(field)
                ?? throw new InvalidDataException($"line {line.Number}, column {labels + column + 1}: {(field.Length == 0 ? "the value is missing" : $"'{field[..Math.Min(40, field.Length)]}' is not a finite number")}");
            withPoint ??= field.Contains('.', StringComparison.Ordinal) ? line : null;
            withComma ??= field.Contains(',', StringComparison.Ordinal) ? line : null;
        }

        return withPoint is { } point && withComma is { } comma
            ? throw new InvalidDataException($"line {point.Number} has a decimal point and line {comma.Number} a decimal comma; use one of them, and no grouping of thousands")
            : row;
    }
}
