using System.Buffers.Binary;
using System.Text;

namespace Qtt.IO.Hdf5;

/// <summary>What the bytes of a file that could not be parsed say about whether it is damaged.</summary>
internal static class Hdf5Bytes
{
    // The superblock is at 0, or after a user's block of 512 bytes times a power of two.
    private const int SmallestUserBlock = 512;

    // As far as the end-of-file address of every version of the superblock.
    private const int SuperblockBytes = 64;

    private const int BytesInBlock = 1 << 20;

    private static ReadOnlySpan<byte> Signature => [0x89, 0x48, 0x44, 0x46, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Whether it has a superblock, and is as long as that says.</summary>
    public static bool IsWhole(Stream stream)
    {
        byte[] block = new byte[SuperblockBytes];
        for (long start = 0; start + block.Length <= stream.Length; start = Math.Max(SmallestUserBlock, 2 * start))
        {
            stream.Position = start;
            stream.ReadExactly(block);
            if (block.AsSpan().StartsWith(Signature))
            {
                return DeclaredLength(block) <= (ulong)stream.Length;
            }
        }

        return false;
    }

    /// <summary>We write nothing that we cannot read, so a file of ours that fails is damaged.</summary>
    public static bool HasOurChecksum(Stream stream)
    {
        byte[] name = Encoding.ASCII.GetBytes(Contents.Checksum);
        byte[] block = new byte[BytesInBlock + name.Length];
        for (long start = 0; start < stream.Length; start += BytesInBlock)
        {
            stream.Position = start;
            int count = stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            if (block.AsSpan(0, count).IndexOf(name) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The third address of the superblock. Its version says where they start, and where their size is.
    /// </summary>
    private static ulong DeclaredLength(byte[] superblock)
    {
        (int firstAddress, int placeOfSize) = superblock[Signature.Length] switch
        {
            0 => (24, 13),
            1 => (28, 13),
            _ => (12, 9),
        };
        int size = Math.Min(sizeof(ulong), (int)superblock[placeOfSize]);
        byte[] address = new byte[sizeof(ulong)];
        superblock.AsSpan(firstAddress + (2 * size), size).CopyTo(address);
        return BinaryPrimitives.ReadUInt64LittleEndian(address);
    }
}
