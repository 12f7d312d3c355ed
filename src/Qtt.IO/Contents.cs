using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>What a file of cores holds, whatever its container. An operator's digit is row·size + column.</summary>
internal sealed record Contents(Core[] Cores, bool IsOperator, IReadOnlyDictionary<string, string> Notes)
{
    public const int FormatVersion = 1;

    // The names of our notes. Another program's file has none of them.
    public const string Prefix = "qtt_", Format = "qtt_format", Grid = "qtt_grid", Formula = "qtt_formula", Report = "qtt_report", Warning = "qtt_warning", Checksum = "qtt_checksum";

    /// <summary>With the format version and the checksum added.</summary>
    public Contents Sealed()
    {
        Dictionary<string, string> notes = new(Notes) { [Format] = $"{FormatVersion}" };
        notes[Checksum] = (this with { Notes = notes }).ComputeChecksum();
        return this with { Notes = notes };
    }

    /// <summary>Refuses a file of ours that has changed since it was written, or that a later version wrote.</summary>
    public Contents Verified() =>
        Notes.Count == 0 ? this
        : Notes.GetValueOrDefault(Checksum) == ComputeChecksum() && Notes.GetValueOrDefault(Format) == $"{FormatVersion}" ? this
        : throw new InvalidDataException(int.TryParse(Notes.GetValueOrDefault(Format), out int version) && version > FormatVersion
            ? $"it has format version {version}, and this release reads up to {FormatVersion}; upgrade Qtt"
            : "it is damaged: its contents do not match its checksum");

    /// <summary>The shape under which a core is stored.</summary>
    public int[] ShapeOf(Core core) =>
        IsOperator ? [core.LeftRank, Pairing.Compose.Size(core.Mode), Pairing.Compose.Size(core.Mode), core.RightRank] : [core.LeftRank, core.Mode, core.RightRank];

    public static Core CoreOf(string name, int[] shape, double[] values, bool isOperator) => (shape, isOperator) switch
    {
        ([int left, int mode, int right], false) => new Core(left, mode, right, values),
        ([int left, int rows, int columns, int right], true) when rows == columns => new Core(left, rows * columns, right, values),
        _ => throw new InvalidDataException($"{name} has the shape ({string.Join(", ", shape)}), but should have {(isOperator ? "(left, size, size, right)" : "(left, mode, right)")}"),
    };

    /// <summary>CRC-32, as zlib computes it, over the other notes in order of name, then each core's shape and values. docs/files.md spells it out.</summary>
    private string ComputeChecksum()
    {
        Crc32 crc = new();
        foreach ((string name, string text) in Notes.Where(note => note.Key != Checksum).OrderBy(note => note.Key, StringComparer.Ordinal))
        {
            crc.Append(Encoding.UTF8.GetBytes($"{name}={text}\n"));
        }

        foreach (Core core in Cores)
        {
            crc.Append(Encoding.UTF8.GetBytes($"{string.Join(',', ShapeOf(core))}\n"));
            long[] words = MemoryMarshal.Cast<double, long>(core.Values).ToArray();
            if (!BitConverter.IsLittleEndian)
            {
                BinaryPrimitives.ReverseEndianness(words, words);
            }

            crc.Append(MemoryMarshal.AsBytes<long>(words));
        }

        return $"crc32:{crc.GetCurrentHashAsUInt32():x8}";
    }
}
