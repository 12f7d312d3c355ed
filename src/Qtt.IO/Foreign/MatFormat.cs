using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Qtt.IO.Foreign;

/// <summary>A MATLAB value: numbers, a cell array, or a structure or object. Any other has only its kind.</summary>
internal sealed record MatValue(string Name, string Kind)
{
    /// <summary>In row-major order, and so with MATLAB's indices reversed.</summary>
    public DenseArray? Numbers { get; init; }

    /// <summary>The cells, or the fields of the first element.</summary>
    public IReadOnlyList<MatValue> Members { get; init; } = [];

    public MatValue? this[string field] => Members.FirstOrDefault(member => member.Name == field);
}

/// <summary>The variables of a MAT-file of version 5 to 7, by MathWorks' "MAT-File Format".</summary>
internal sealed class MatFormat(bool isBigEndian, SizeLimit limit)
{
    public const int HeaderBytes = 128;

    private const int Matrix = 14;
    private const int Compressed = 15;
    private const int ComplexFlag = 0x800;
    private const int MaxDepth = 8;

    /// <summary>Null if it is no MAT-file. One of version 7.3 is HDF5 after its header.</summary>
    public static bool? IsHdf5(ReadOnlySpan<byte> header) =>
        header.Length >= HeaderBytes && header.StartsWith("MATLAB"u8) ? header.StartsWith("MATLAB 7.3"u8) : null;

    public static List<MatValue> Read(Stream stream)
    {
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        MatFormat format = new(isBigEndian: bytes[HeaderBytes - 2] == 'M', new SizeLimit(stream.Length));
        List<MatValue> variables = [];
        for (ReadOnlyMemory<byte> rest = bytes.AsMemory(HeaderBytes); !rest.IsEmpty; )
        {
            Element element = format.Next(ref rest);
            if (element.Type == Compressed)
            {
                ReadOnlyMemory<byte> inflated = format.Inflated(element.Data);
                element = format.Next(ref inflated);
            }

            variables.Add(format.ValueOf(element, depth: 0));
        }

        return variables;
    }

    private byte[] Inflated(ReadOnlyMemory<byte> data)
    {
        using ZLibStream zipped = new(new MemoryStream(data.ToArray()), CompressionMode.Decompress);
        byte[] tag = new byte[8];
        zipped.ReadExactly(tag);
        uint length = (uint)IntegerAt(tag.AsSpan(4));
        limit.Admit("a compressed variable", [1 + (length / 16)]);
        byte[] bytes = [.. tag, .. new byte[length]];
        zipped.ReadExactly(bytes.AsSpan(tag.Length));

        // Only at its end does the stream compare its checksum.
        zipped.ReadByte();
        return bytes;
    }

    private int IntegerAt(ReadOnlySpan<byte> bytes) =>
        isBigEndian ? BinaryPrimitives.ReadInt32BigEndian(bytes) : BinaryPrimitives.ReadInt32LittleEndian(bytes);

    /// <summary>
    /// An element of up to four bytes shares eight with its tag. Others but compressed ones are padded to eight.
    /// </summary>
    private Element Next(ref ReadOnlyMemory<byte> rest)
    {
        int tag = rest.Length >= 8 ? IntegerAt(rest.Span) : 0;
        bool isSmall = tag >>> 16 != 0;
        int start = isSmall ? 4 : 8;
        int length = isSmall || rest.Length < 8 ? tag >>> 16 : IntegerAt(rest.Span[4..]);
        if (rest.Length < 8 || length < 0 || length > rest.Length - start)
        {
            throw new InvalidDataException("it is a MAT-file that is cut short or damaged");
        }

        Element element = new(tag & 0xFFFF, rest.Slice(start, length));
        int end = element.Type == Compressed ? start + length : (start + length + 7) & -8;
        rest = rest[Math.Min(end, rest.Length)..];
        return element;
    }

    private MatValue ValueOf(Element element, int depth)
    {
        ReadOnlyMemory<byte> rest = element.Data;
        if (element.Type != Matrix || rest.IsEmpty || depth > MaxDepth)
        {
            return new MatValue("", "empty value");
        }

        int flags = IntegerAt(Next(ref rest).Data.Span);
        int kind = flags & 0xFF;
        if (kind > 15)
        {
            return new MatValue(kind == 17 ? TextOf(Next(ref rest)) : "", "classdef object or function");
        }

        ulong[] sizes = [.. NumbersOf(Next(ref rest)).Select(size => (ulong)Math.Max(0, size))];
        string name = TextOf(Next(ref rest));
        if (sizes.Contains(0UL) || kind is 4 or 5)
        {
            return new MatValue(name, "text, sparse or empty array");
        }

        return kind switch
        {
            1 => new MatValue(name, "cell array") { Members = Values(rest, depth) },
            2 => Structure(name, "structure", rest, depth),
            3 => Structure(name, TextOf(Next(ref rest)), rest, depth),
            _ => Numeric(name, limit.Admit(name, [.. Enumerable.Reverse(sizes)]), (flags & ComplexFlag) != 0, rest),
        };
    }

    private MatValue Numeric(string name, int[] shape, bool isComplex, ReadOnlyMemory<byte> rest)
    {
        double[] Part()
        {
            double[] values = NumbersOf(Next(ref rest));
            return values.Length == DenseArray.CountOf(shape)
                ? values
                : throw new InvalidDataException("it is a MAT-file with a damaged array");
        }

        return new MatValue(name, "array")
        {
            Numbers = new DenseArray(shape, Part()) { Imaginary = isComplex ? Part() : null },
        };
    }

    private MatValue Structure(string name, string kind, ReadOnlyMemory<byte> rest, int depth)
    {
        int width = Math.Max(1, IntegerAt(Next(ref rest).Data.Span));
        IEnumerable<string> fields = TextOf(Next(ref rest))
            .Chunk(width)
            .Select(field => new string(field).Split('\0')[0]);
        return new MatValue(name, kind)
        {
            Members = [.. fields.Zip(Values(rest, depth), (field, value) => value with { Name = field })],
        };
    }

    private List<MatValue> Values(ReadOnlyMemory<byte> rest, int depth)
    {
        List<MatValue> values = [];
        while (!rest.IsEmpty)
        {
            values.Add(ValueOf(Next(ref rest), depth + 1));
        }

        return values;
    }

    private static string TextOf(Element element) => Encoding.Latin1.GetString(element.Data.Span);

    /// <summary>MATLAB stores whole-numbered doubles in the smallest integer type that holds them.</summary>
    private double[] NumbersOf(Element element)
    {
        string type = element.Type switch
        {
            1 => "i1",
            2 => "u1",
            3 => "i2",
            4 => "u2",
            5 => "i4",
            6 => "u4",
            7 => "f4",
            9 => "f8",
            12 => "i8",
            13 => "u8",
            _ => throw new InvalidDataException($"it is a MAT-file with numbers of the unknown type {element.Type}"),
        };
        return RawNumbers.Decode(element.Data.Span, type, isBigEndian);
    }

    private readonly record struct Element(int Type, ReadOnlyMemory<byte> Data);
}
