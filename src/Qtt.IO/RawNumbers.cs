using System.Buffers.Binary;
using System.Numerics;

namespace Qtt.IO;

/// <summary>Numbers from their bytes.</summary>
internal static class RawNumbers
{
    /// <summary>The type is as NumPy writes it, such as f8 or u2.</summary>
    public static double[] Decode(ReadOnlySpan<byte> bytes, string type, bool bigEndian)
    {
        int size = type[1] - '0';
        double[] values = new double[bytes.Length / size];
        Span<byte> item = stackalloc byte[size];
        for (int index = 0; index < values.Length; index++)
        {
            bytes.Slice(index * size, size).CopyTo(item);
            if (bigEndian)
            {
                item.Reverse();
            }

            values[index] = type switch
            {
                "f8" => BinaryPrimitives.ReadDoubleLittleEndian(item),
                "f4" => BinaryPrimitives.ReadSingleLittleEndian(item),
                "f2" => (double)BinaryPrimitives.ReadHalfLittleEndian(item),
                _ => (double)new BigInteger(item, isUnsigned: type[0] != 'i'),
            };
        }

        return values;
    }
}
