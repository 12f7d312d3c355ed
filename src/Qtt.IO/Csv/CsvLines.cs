using System.Text;
using nietras.SeparatedValues;

namespace Qtt.IO.Csv;

/// <summary>A line's number, from 1, and its fields without padding or trailing empty ones.</summary>
internal readonly record struct CsvLine(int Number, string[] Fields)
{
    /// <summary>Whether it starts with a # outside quotes.</summary>
    public bool IsComment { get; init; }

    /// <summary>Whether a separator follows its last field.</summary>
    public bool EndsEmpty { get; init; }

    /// <summary>The field in a column, which is empty beyond the line's end.</summary>
    public string this[int column] => column < Fields.Length ? Fields[column] : "";
}

/// <summary>
/// Splits a stream of any encoding and separator into its lines that are not blank. It reads forward only.
/// </summary>
internal sealed class CsvLines : TextReader
{
    private const int SniffedBytes = 1 << 16;

    private readonly Stream stream;
    private readonly Decoder decoder;
    private readonly StrayQuotes strayQuotes;
    private readonly byte[] bytes = new byte[SniffedBytes];
    private readonly char[] characters = new char[SniffedBytes + 4];
    private int start;
    private int end;
    private int linesRead;

    public CsvLines(Stream stream)
    {
        this.stream = stream;
        int count = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        decoder = CsvDialect.EncodingOf(bytes.AsSpan(0, count)).GetDecoder();
        end = decoder.GetChars(bytes.AsSpan(0, count), characters, flush: false);
        string head = new(characters, 0, end);
        if (head.Contains('\0', StringComparison.Ordinal))
        {
            throw new InvalidDataException("it is not a text file; save it as CSV");
        }

        Separator = CsvDialect.SeparatorOf(head);
        strayQuotes = new StrayQuotes(Separator);
    }

    public char Separator { get; }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        while (start == end)
        {
            int read = stream.Read(bytes);
            if (read == 0)
            {
                return 0;
            }

            end = decoder.GetChars(bytes.AsSpan(0, read), characters, flush: false);
            start = 0;
        }

        int count = Math.Min(buffer.Length, end - start);
        characters.AsSpan(start, count).CopyTo(buffer);
        strayQuotes.Mend(buffer[..count]);
        start += count;
        return count;
    }

    public IEnumerable<CsvLine> All()
    {
        SepReaderOptions options = new Sep(Separator).Reader() with { HasHeader = false, DisableColCountCheck = true };
        using SepReader reader = WithinLimit(() => options.From(this));
        while (Next(reader) is { } line)
        {
            if (line.Fields.Length > 0)
            {
                yield return line;
            }
        }
    }

    /// <summary>
    /// A quote that is never closed ends at another field's opening one, and so in the middle of text.
    /// </summary>
    private static bool HasOpenQuote(SepReader.Row row)
    {
        for (int column = 0; column < row.ColCount; column++)
        {
            ReadOnlySpan<char> field = row[column].Span.Trim(" \t");
            if (field.ContainsAny('\r', '\n') && field is not ([.., '"']))
            {
                return true;
            }
        }

        return false;
    }

    private static T WithinLimit<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (NotSupportedException failure)
        {
            throw new InvalidDataException(
                "a line has more than 16 million characters, or a quote is never closed; save a long list as one column, or as .npy",
                failure
            );
        }
    }

    private CsvLine? Next(SepReader reader)
    {
        if (!WithinLimit(reader.MoveNext))
        {
            return null;
        }

        SepReader.Row row = reader.Current;
        int number = linesRead + 1;
        int breaks = Math.Max(row.Span.Count('\n'), row.Span.Count('\r'));
        linesRead += 1 + breaks;
        if (row.Span.Count('"') % 2 == 1 || (breaks > 0 && HasOpenQuote(row)))
        {
            throw new InvalidDataException($"line {number} has a quote that is not closed");
        }

        string[] fields = FieldsOf(row);
        bool hasHash = fields is [['#', ..], ..] && !CsvDialect.LooksNumeric(fields[0]);
        bool isQuoted = hasHash && row.Span[..row.Span.IndexOf('#')].Contains('"');

        // A spreadsheet quotes a comment that holds the separator, but then nothing follows it.
        return new CsvLine(number, fields)
        {
            IsComment = hasHash && !(isQuoted && fields.Any(CsvDialect.IsNumber)),
            EndsEmpty = Separator != ' ' && fields.Length < row.ColCount,
        };
    }

    private string[] FieldsOf(SepReader.Row row)
    {
        List<string> fields = new(row.ColCount);
        for (int column = 0; column < row.ColCount; column++)
        {
            string field = CsvDialect.Trimmed(row[column].Span);
            if (field.Length > 0 || Separator != ' ')
            {
                fields.Add(field);
            }
        }

        int used = fields.FindLastIndex(field => field.Length > 0) + 1;
        return [.. fields[..used]];
    }
}
