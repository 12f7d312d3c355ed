using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Qtt.IO;

/// <summary>NumPy's .npy format, versions 1 to 3. Nothing in a header is ever evaluated, and pickled objects are refused.</summary>
internal static partial class NpyFormat
{
    private const int MaxHeaderBytes = 1 << 16;

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static void Write(Stream stream, DenseArray array)
    {
        string header = $"{{'descr': '{(BitConverter.IsLittleEndian ? '<' : '>')}f8', 'fortran_order': False, 'shape': ({string.Concat(array.Shape.Select(length => $"{length}, "))}), }}";
        header = header.PadRight(header.Length + 63 - ((Magic.Length + 4 + header.Length) % 64)) + "\n";
        stream.Write([.. Magic, 1, 0, (byte)header.Length, (byte)(header.Length >> 8), .. Encoding.ASCII.GetBytes(header)]);
        foreach (double[] chunk in array.Values.Chunk(1 << 16))
        {
            stream.Write(MemoryMarshal.AsBytes<double>(chunk));
        }
    }

    public static DenseArray Read(Stream stream, string name, SizeLimit limit)
    {
        byte[] start = Take(stream, Magic.Length + 2, name);
        if (!start.AsSpan().StartsWith(Magic) || start[^2] is < 1 or > 3)
        {
            throw new InvalidDataException($"{name} is not in NumPy's format");
        }

        uint length = start[^2] == 1 ? BinaryPrimitives.ReadUInt16LittleEndian(Take(stream, 2, name)) : BinaryPrimitives.ReadUInt32LittleEndian(Take(stream, 4, name));
        string header = length <= MaxHeaderBytes ? Encoding.Latin1.GetString(Take(stream, (int)length, name)) : "";
        (Match type, Match order, Match dimensions) = (TypePattern().Match(header), OrderPattern().Match(header), ShapePattern().Match(header));
        if (!order.Success || !dimensions.Success || !type.Success)
        {
            throw new InvalidDataException(order.Success && dimensions.Success ? $"{name} does not hold plain numbers" : $"{name} has a damaged header");
        }

        int[] shape = limit.Admit(name, [.. dimensions.Groups[1].Captures.Select(size => ulong.Parse(size.ValueSpan, CultureInfo.InvariantCulture))]);
        double[] values = ReadValues(stream, name, shape.Aggregate(1, (count, size) => count * size), type.Groups[2].Value, type.Groups[1].Value == ">");
        return stream.ReadByte() >= 0 ? throw new InvalidDataException($"{name} is longer than its header says")
            : order.Groups[1].Value == "True" ? new DenseArray([.. Enumerable.Reverse(shape)], values).Transposed()
            : new DenseArray(shape, values);
    }

    private static double[] ReadValues(Stream stream, string name, int count, string type, bool bigEndian)
    {
        if (type[0] == 'c')
        {
            double[] parts = ReadValues(stream, name, 2 * count, type == "c8" ? "f4" : "f8", bigEndian);
            return RealParts.Of(name, MemoryMarshal.Cast<double, Complex>(parts).ToArray());
        }

        const int Chunk = 1 << 16;
        int size = type[1] - '0';
        double[] values = new double[count];
        for (int start = 0; start < count; start += Chunk)
        {
            byte[] bytes = Take(stream, Math.Min(Chunk, count - start) * size, name);
            for (int index = 0; index < bytes.Length / size; index++)
            {
                Span<byte> item = bytes.AsSpan(index * size, size);
                if (bigEndian)
                {
                    item.Reverse();
                }

                values[start + index] = type switch
                {
                    "f8" => BinaryPrimitives.ReadDoubleLittleEndian(item),
                    "f4" => BinaryPrimitives.ReadSingleLittleEndian(item),
                    "f2" => (double)BinaryPrimitives.ReadHalfLittleEndian(item),
                    _ => (double)new BigInteger(item, isUnsigned: type[0] != 'i'),
                };
            }
        }

        return values;
    }

    private static byte[] Take(Stream stream, int count, string name)
    {
        byte[] bytes = new byte[count];
        return stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false) == count ? bytes : throw new InvalidDataException($"{name} is cut short");
    }

    [GeneratedRegex(@"'descr':\s*'([<>|])(f[248]|[iu][1248]|b1|c8|c16)'")]
    private static partial Regex TypePattern();

    [GeneratedRegex(@"'fortran_order':\s*(True|False)")]
    private static partial Regex OrderPattern();

    [GeneratedRegex(@"'shape':\s*\((?:\s*([0-9]{1,18})L?\s*(?:,|(?=\)))){0,64}\s*\)")]
    private static partial Regex ShapePattern();
}
