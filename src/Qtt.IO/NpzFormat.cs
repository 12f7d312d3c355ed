using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;

namespace Qtt.IO;

/// <summary>
/// A NumPy archive of core_0, core_1, … Our notes are the archive's comment, so that NumPy lists the cores alone.
/// </summary>
internal static class NpzFormat
{
    private const int MaxCommentBytes = ushort.MaxValue;

    // Notes too long for a comment go into this member, which NumPy gives as bytes.
    private const string NotesMember = "qtt_notes.json";

    public static void Write(Stream stream, Contents contents)
    {
        using ZipArchive archive = new(stream, ZipArchiveMode.Create, leaveOpen: true);
        for (int site = 0; site < contents.Cores.Length; site++)
        {
            using Stream member = archive.CreateEntry($"core_{site}.npy", CompressionLevel.NoCompression).Open();
            NpyFormat.Write(member, contents.ArrayAt(site));
        }

        string notes = TextOf(contents.Notes);
        if (Encoding.UTF8.GetByteCount(notes) <= MaxCommentBytes)
        {
            archive.Comment = notes;
            return;
        }

        using StreamWriter writer = new(archive.CreateEntry(NotesMember, CompressionLevel.NoCompression).Open());
        writer.Write(notes);
    }

    public static Contents Read(Stream stream)
    {
        using ZipArchive archive = new(stream, ZipArchiveMode.Read, leaveOpen: true);

        // numpy.savez(file, *cores) names them arr_0, arr_1, …
        bool isUnnamed = archive.GetEntry("core_0.npy") is null && archive.GetEntry("arr_0.npy") is not null;
        string prefix = isUnnamed ? "arr_" : "core_";
        int members = archive.Entries.Count(entry => entry.FullName.StartsWith(prefix, StringComparison.Ordinal));
        int count = SizeLimit.Cores(Math.Max(1, members));
        string[] names = [.. Enumerable.Range(0, count).Select(site => $"{prefix}{site}")];
        SizeLimit limit = new(stream.Length);
        DenseArray[] arrays = [.. names.Select(name => ReadArray(archive, name, limit))];
        bool isOperator = arrays[0].Shape.Length == 4;
        string notes = archive.GetEntry(NotesMember) is { } member
            ? new StreamReader(Verified(member, limit)).ReadToEnd()
            : archive.Comment;
        return Contents.Of(arrays, isOperator, NotesOf(notes), site => names[site]);
    }

    private static DenseArray ReadArray(ZipArchive archive, string name, SizeLimit limit)
    {
        ZipArchiveEntry entry = archive.GetEntry($"{name}.npy")
            ?? throw new InvalidDataException($"it has no array {name}");
        return NpyFormat.Read(Verified(entry, limit), name, limit);
    }

    private static string TextOf(IReadOnlyDictionary<string, string> notes) =>
        Json.Text(notes, FileJson.Default.IReadOnlyDictionaryStringString);

    private static Dictionary<string, string> NotesOf(string text)
    {
        string[] signs = [Contents.Prefix, Contents.BareWarning];
        if (!signs.Any(sign => text.Contains(sign, StringComparison.Ordinal)))
        {
            return [];
        }

        using JsonDocument document = JsonDocument.Parse(text);
        return document.RootElement.EnumerateObject().ToDictionary(note => note.Name, note => note.Value.ToString());
    }

    /// <summary>A member's bytes. The zip reader does not compare them with their checksum itself.</summary>
    private static MemoryStream Verified(ZipArchiveEntry entry, SizeLimit limit)
    {
        limit.Admit(entry.FullName, [1 + ((ulong)entry.Length / 16)]);
        byte[] bytes = new byte[entry.Length];
        using Stream member = entry.Open();
        member.ReadExactly(bytes);
        if (Crc32.HashToUInt32(bytes) != entry.Crc32)
        {
            throw new InvalidDataException($"it is damaged: {entry.FullName} does not match its checksum");
        }

        return new MemoryStream(bytes);
    }
}
