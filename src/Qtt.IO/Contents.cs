using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>What a file of cores holds, whatever its container. An operator's digit is row·size + column.</summary>
internal sealed record Contents(Core[] Cores, bool IsOperator, IReadOnlyDictionary<string, string> Notes)
{
    // Version 2 adds a grid's list of sites, and complex cores; version 3 adds operators with derivatives. A file has
    // the lowest version that holds it, which the most releases read.
    public const int PlainVersion = 1;
    public const int VersionWithSites = 2;
    public const int VersionWithTerms = 3;
    public const int LatestVersion = VersionWithTerms;

    // The names of our notes. Another program's file has none of them.
    public const string Prefix = "qtt_";
    public const string Format = "qtt_format";
    public const string Grid = "qtt_grid";
    public const string Checksum = "qtt_checksum";

    // The warning in a file of bare cores. It lacks the prefix, so that every release reads the file as foreign.
    public const string BareWarning = "qttWarning";

    /// <summary>The imaginary parts of complex cores.</summary>
    public Core[]? Imaginary { get; init; }

    /// <summary>Whether its program is known to put the least significant digit first.</summary>
    public bool HasLowDigitFirst { get; init; }

    /// <summary>Whether we wrote it, other than as bare cores.</summary>
    public bool IsOurs => Notes.Keys.Any(name => name.StartsWith(Prefix, StringComparison.Ordinal));

    /// <summary>Null for another program's file.</summary>
    public int? Version => int.TryParse(Notes.GetValueOrDefault(Format), out int version) ? version : null;

    public static bool IsNote(string name) => name == BareWarning || name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>A train's cores without any notes.</summary>
    public static Contents Bare(Core[] cores) => new(cores, IsOperator: false, new Dictionary<string, string>());

    public static Contents Of(AnyTrain entries, bool isOperator, IReadOnlyDictionary<string, string> notes)
    {
        (Core Real, Core? Imaginary)[] cores = [.. Enumerable.Range(0, entries.SiteCount).Select(entries.PlainCore)];
        return new Contents(Array.ConvertAll(cores, core => core.Real), isOperator, notes)
        {
            Imaginary = entries.IsComplex ? Array.ConvertAll(cores, core => core.Imaginary!) : null,
        };
    }

    /// <summary>Another program's real data in a complex type is a real train.</summary>
    public static Contents Of(
        DenseArray[] arrays,
        bool isOperator,
        IReadOnlyDictionary<string, string> notes,
        Func<int, string> nameOf
    )
    {
        Core[] Plane(Func<DenseArray, double[]> part) =>
            [.. arrays.Select((array, site) => CoreOf(nameOf(site), array.Shape, part(array), isOperator))];

        Contents real = new(Plane(array => array.Values), isOperator, notes);
        bool isReal = arrays.All(array => real.IsOurs ? array.Imaginary is null : array.IsNearlyReal);
        return isReal
            ? real
            : real with
            {
                Imaginary = Plane(array => array.Imaginary ?? new double[array.Values.Length]),
            };
    }

    public DenseArray ArrayAt(int site) =>
        new(ShapeOf(Cores[site]), Cores[site].Values) { Imaginary = Imaginary?[site].Values };

    public AnyTrain Entries() => AnyTrain.Validated(Cores, Imaginary, null);

    /// <summary>With the format version and the checksum added.</summary>
    public Contents Sealed(int version = PlainVersion)
    {
        Dictionary<string, string> notes = new(Notes) { [Format] = $"{version}" };
        notes[Checksum] = (this with { Notes = notes }).ComputeChecksum();
        return this with { Notes = notes };
    }

    /// <summary>Refuses a file of ours that has changed since it was written, or that a later version wrote.</summary>
    public Contents Verified()
    {
        if (!IsOurs)
        {
            return this;
        }

        if (Version > LatestVersion)
        {
            throw new InvalidDataException(
                $"it has format version {Version}, and this release reads up to {LatestVersion}; upgrade Qtt"
            );
        }

        bool isIntact = Notes.GetValueOrDefault(Checksum) == ComputeChecksum() && Version >= PlainVersion;
        if (!isIntact)
        {
            throw new InvalidDataException("it is damaged: its contents do not match its checksum");
        }

        return this;
    }

    /// <summary>The shape under which a core is stored.</summary>
    public int[] ShapeOf(Core core)
    {
        if (!IsOperator)
        {
            return [core.LeftRank, core.Mode, core.RightRank];
        }

        int size = Pairing.Compose.Size(core.Mode);
        return [core.LeftRank, size, size, core.RightRank];
    }

    public static Core CoreOf(string name, int[] shape, double[] values, bool isOperator)
    {
        switch (shape)
        {
            case [int left, int mode, int right] when !isOperator:
                return new Core(left, mode, right, values);
            case [int left, int rows, int columns, int right] when isOperator && rows == columns:
                return new Core(left, rows * columns, right, values);
            default:
                string expected = isOperator ? "(left, size, size, right)" : "(left, mode, right)";
                throw new InvalidDataException(
                    $"{name} has the shape ({string.Join(", ", shape)}), but should have {expected}"
                );
        }
    }

    /// <summary>
    /// CRC-32, as zlib computes it, over the other notes in order of name, then each core's shape and values.
    /// docs/files.md spells it out.
    /// </summary>
    private string ComputeChecksum()
    {
        Crc32 crc = new();
        IEnumerable<string> names = Notes.Keys.Where(name => name != Checksum);
        foreach (string name in names.Order(StringComparer.Ordinal))
        {
            crc.Append(Encoding.UTF8.GetBytes($"{name}={Notes[name]}\n"));
        }

        foreach ((int site, Core core) in Cores.Index())
        {
            crc.Append(Encoding.UTF8.GetBytes($"{string.Join(',', ShapeOf(core))}\n"));
            long[] words = MemoryMarshal.Cast<double, long>(ArrayAt(site).InPairs()).ToArray();
            if (!BitConverter.IsLittleEndian)
            {
                BinaryPrimitives.ReverseEndianness(words, words);
            }

            crc.Append(MemoryMarshal.AsBytes<long>(words));
        }

        return $"crc32:{crc.GetCurrentHashAsUInt32():x8}";
    }
}
