using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Qtt.IO;

/// <summary>
/// NumPy's .npy format, versions 1 to 3. Nothing in a header is ever evaluated, and pickled objects are refused.
/// </summary>
internal static partial class NpyFormat
{
    private const int MaxHeaderBytes = 1 << 16;
    private const int ChunkValues = 1 << 16;

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static void Write(Stream stream, DenseArray array)
    {
        char byteOrder = BitConverter.IsLittleEndian ? '<' : '>';
        string type = array.Imaginary is null ? "f8" : "c16";
        string shape = string.Concat(array.Shape.Select(length => $"{length}, "));
        string fields = $"{{'descr': '{byteOrder}{type}', 'fortran_order': False, 'shape': ({shape}), }}";

        // The values start at a multiple of 64 bytes.
        int padding = 63 - ((Magic.Length + 4 + fields.Length) % 64);
        byte[] header = Encoding.ASCII.GetBytes(fields + new string(' ', padding) + "\n");
        stream.Write([.. Magic, 1, 0, (byte)header.Length, (byte)(header.Length >> 8), .. header]);
        foreach (double[] chunk in array.InPairs().Chunk(ChunkValues))
        {
            stream.Write(MemoryMarshal.AsBytes<double>(chunk));
        }
    }

    public static DenseArray Read(Stream stream, string name, SizeLimit limit)
    {
        string header = ReadHeader(stream, name);
        Match order = OrderPattern().Match(header);
        Match dimensions = ShapePattern().Match(header);
        if (!order.Success || !dimensions.Success)
        {
            throw new InvalidDataException($"{name} has a damaged header");
        }

        Match type = TypePattern().Match(header);
        if (!type.Success)
        {
            throw new InvalidDataException($"{name} does not hold plain numbers");
        }

        CaptureCollection sizes = dimensions.Groups[1].Captures;
        ulong[] declared = [.. sizes.Select(size => ulong.Parse(size.ValueSpan, CultureInfo.InvariantCulture))];
        int[] shape = limit.Admit(name, declared);
        bool bigEndian = type.Groups[1].Value == ">";
        DenseArray array = ReadArray(stream, name, shape, type.Groups[2].Value, bigEndian);
        if (stream.ReadByte() >= 0)
        {
            throw new InvalidDataException($"{name} is longer than its header says");
        }

        bool columnMajor = order.Groups[1].Value == "True";
        return columnMajor ? (array with { Shape = [.. Enumerable.Reverse(shape)] }).Transposed() : array;
    }

    /// <summary>The header's text; empty if it claims to be too long.</summary>
    private static string ReadHeader(Stream stream, string name)
    {
        byte[] start = Take(stream, Magic.Length + 2, name);
        int version = start[Magic.Length];
        if (!start.AsSpan().StartsWith(Magic) || version is < 1 or > 3)
        {
            throw new InvalidDataException($"{name} is not in NumPy's format");
        }

        uint length =
            version == 1
                ? BinaryPrimitives.ReadUInt16LittleEndian(Take(stream, 2, name))
                : BinaryPrimitives.ReadUInt32LittleEndian(Take(stream, 4, name));
        return length <= MaxHeaderBytes ? Encoding.Latin1.GetString(Take(stream, (int)length, name)) : "";
    }

    private static DenseArray ReadArray(Stream stream, string name, int[] shape, string type, bool bigEndian)
    {
        int count = DenseArray.CountOf(shape);
        string ofParts = type == "c8" ? "f4" : "f8";
        return type[0] == 'c'
            ? DenseArray.OfPairs(shape, ReadValues(stream, name, 2 * count, ofParts, bigEndian))
            : new DenseArray(shape, ReadValues(stream, name, count, type, bigEndian));
    }

    private static double[] ReadValues(Stream stream, string name, int count, string type, bool bigEndian)
    {
        double[] values = new double[count];
        for (int start = 0; start < count; start += ChunkValues)
        {
            byte[] bytes = Take(stream, Math.Min(ChunkValues, count - start) * (type[1] - '0'), name);
            RawNumbers.Decode(bytes, type, bigEndian).CopyTo(values, start);
        }

        return values;
    }

    private static byte[] Take(Stream stream, int count, string name)
    {
        byte[] bytes = new byte[count];
        int read = stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false);
        return read == count ? bytes : throw new InvalidDataException($"{name} is cut short");
    }

    [GeneratedRegex(@"'descr':\s*'([<>|])(f[248]|[iu][1248]|b1|c8|c16)'")]
    private static partial Regex TypePattern();

    [GeneratedRegex(@"'fortran_order':\s*(True|False)")]
    private static partial Regex OrderPattern();

    [GeneratedRegex(@"'shape':\s*\((?:\s*([0-9]{1,18})L?\s*(?:,|(?=\)))){0,64}\s*\)")]
    private static partial Regex ShapePattern();
}
