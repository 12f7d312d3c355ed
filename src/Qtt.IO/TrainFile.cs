using System.Globalization;
using Qtt.IO.Foreign;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>
/// Reads and writes cores: as a NumPy archive if the name ends in .npz, and else as HDF5 that SeeMPS and h5py open.
/// A write is atomic. A damaged file throws <see cref="InvalidDataException"/>, and a bad path
/// <see cref="QttInputException"/>.
/// </summary>
public static class TrainFile
{
    /// <summary>Writes a built train with its report.</summary>
    public static void Write(string path, BuildResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        Write(path, result.Any, isOperator: false, result.Any.Grid, NotesOf(result.Report, null));
    }

    /// <summary>Writes a train, with its grid if it has one.</summary>
    public static void Write(string path, TensorTrain train, BuildReport? report = null) =>
        WriteDerived(path, train, warning: null, report);

    /// <summary>
    /// Writes a train that was made from stored ones. Given their <see cref="StoredTrain.Warning"/>, the new file is
    /// marked with it, beside any report of its own.
    /// </summary>
    public static void WriteDerived(string path, TensorTrain train, string? warning, BuildReport? report = null)
    {
        ArgumentNullException.ThrowIfNull(train);
        Write(path, train, isOperator: false, train.Grid, NotesOf(report, warning));
    }

    /// <summary>Writes an operator.</summary>
    public static void Write(string path, TrainOperator matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        Write(path, matrix.Entries, isOperator: true, matrix.Grid, []);
    }

    /// <summary>Writes a built complex train with its report.</summary>
    public static void Write(string path, ComplexBuildResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        Write(path, result.Train, isOperator: false, result.Train.Grid, NotesOf(result.Report, null));
    }

    /// <summary>Writes a complex train, with its grid if it has one.</summary>
    public static void Write(string path, ComplexTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        Write(path, train, isOperator: false, train.Grid, []);
    }

    /// <summary>Writes a complex operator.</summary>
    public static void Write(string path, ComplexOperator matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        Write(path, matrix.Entries, isOperator: true, matrix.Grid, []);
    }

    /// <summary>Throws now if <see cref="Write(string, BuildResult)"/> could not create this file later.</summary>
    public static void RequireWritable(string path)
    {
        RequireNameForCores(path);
        AtomicFile.RequireWritable(path);
    }

    /// <summary>
    /// Reads one of our files, one that SeeMPS, ITensor or TT-Toolbox wrote, or an archive of NumPy cores.
    /// </summary>
    public static StoredTrain Read(string path, ReadOptions? options = null)
    {
        options ??= new ReadOptions();
        StoredTrain stored = ReadReversingForeign(path, options);
        if (options.LowDigitFirst && stored.FormatVersion is not null)
        {
            throw new QttInputException($"{path} is a Qtt file, which has the high digit first");
        }

        return stored;
    }

    /// <summary>
    /// Writes bare cores with each variable's least significant digit first, for libraries that expect that. The file
    /// has no grid, since ours describe the other order.
    /// </summary>
    public static void WriteLowDigitFirst(string path, TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        WriteLowDigitFirst(path, train, null);
    }

    internal static void WriteLowDigitFirst(string path, AnyTrain train, string? warning, bool asITensor = false)
    {
        Dictionary<string, string> notes = warning is null ? [] : new() { [Contents.BareWarning] = warning };
        Write(path, Contents.Of(DigitOrder.Reverse(train, train.Grid), isOperator: false, notes), asITensor);
    }

    /// <summary>
    /// Reads a file, and takes <see cref="ReadOptions.LowDigitFirst"/> to be about a foreign one alone.
    /// </summary>
    internal static StoredTrain ReadReversingForeign(string path, ReadOptions options)
    {
        if (DenseFile.IsDense(path))
        {
            throw new QttInputException(
                $"{path} is a file of dense values; make it a train with {new Remedy.Conversion()}"
            );
        }

        Parsed file = InputFile.Parse(path, "an HDF5 or .npz file", stream => Parse(stream, options.Group));
        Contents contents = file.Contents;
        AnyTrain entries = file.Entries;
        Grid? stored = file.Grid;
        bool ours = contents.IsOurs;
        int[] modeSizes =
        [
            .. entries.Shape.ModeSizes.Select(mode => contents.IsOperator ? Pairing.Compose.Size(mode) : mode),
        ];
        Grid? grid = ours && !options.NamesAGrid ? stored : options.GridFor(modeSizes, stored);
        if (stored is not null && !stored.Equals(grid))
        {
            throw new QttInputException(
                $"the grid options differ from the grid of {path}, {stored}; they describe a file that has none, so leave them out"
            );
        }

        if ((options.LowDigitFirst || contents.HasLowDigitFirst) && !ours)
        {
            entries = DigitOrder.Reverse(entries, grid, contents.IsOperator);
        }

        if (contents.IsOperator && grid is null)
        {
            throw new QttInputException($"the operator in {path} needs a grid; give its variables with {Setting.Dims}");
        }

        return new StoredTrain(
            path,
            contents.IsOperator ? entries : entries.WithGrid(grid),
            contents.IsOperator ? grid : null
        )
        {
            Report = file.Report,
            FormatVersion = contents.Version,
            DomainIsAssumed = grid is not null && options.Domains is null && stored is null,
            Notes = ours ? contents.Notes : NotesOf(null, contents.Notes.GetValueOrDefault(Contents.BareWarning)),
        };
    }

    /// <summary>The notes of a train that has no report, with an estimate of its RMS error if there is one.</summary>
    internal static Dictionary<string, string> DerivedNotes(string? warning, double? rmsError)
    {
        Dictionary<string, string> notes = NotesOf(null, warning);
        if (rmsError is double error && double.IsFinite(error))
        {
            notes[Contents.Error] = error.ToString("R", CultureInfo.InvariantCulture);
        }

        return notes;
    }

    internal static Dictionary<string, string> NotesOf(BuildReport? report, string? warning)
    {
        Dictionary<string, string> notes = [];
        if (report is not null)
        {
            notes[Contents.Report] = Json.Object(json => ReportJson.Write(json, report));
        }

        if (report?.Formula is { } formula)
        {
            notes[Contents.Formula] = formula;
        }

        if (warning is not null)
        {
            notes[Contents.Warning] = warning;
        }

        return notes;
    }

    internal static void Write(
        string path,
        AnyTrain entries,
        bool isOperator,
        Grid? grid,
        Dictionary<string, string> notes,
        bool asITensor = false
    )
    {
        if (grid is not null)
        {
            notes[Contents.Grid] = Json.Object(json => GridJson.Write(json, grid));
        }

        int version =
            grid is { IsCustom: true } || entries.Complex is not null
                ? Contents.VersionWithSites
                : Contents.PlainVersion;
        Write(path, Contents.Of(entries, isOperator, notes).Sealed(version), asITensor);
    }

    internal static bool HasExtension(string path, params string[] extensions) =>
        extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    private static Parsed Parse(Stream stream, string? group)
    {
        byte[] header = new byte[MatFormat.HeaderBytes];
        stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        Contents read = MatFormat.IsHdf5(header) switch
        {
            false => TtToolbox.Read(MatFormat.Read(stream), group),
            null when header is [(byte)'P', (byte)'K', ..] => NpzFormat.Read(stream),
            var isMatFile => Hdf5Format.Read(stream, group, isMatFile == true),
        };
        Contents contents = read.Verified();
        return new Parsed(
            contents,
            contents.Entries(),
            contents.Notes.TryGetValue(Contents.Grid, out string? grid) ? GridJson.Read(grid) : null,
            contents.Notes.TryGetValue(Contents.Report, out string? report) ? ReportJson.Read(report) : null
        );
    }

    private static void Write(string path, Contents contents, bool asITensor)
    {
        RequireNameForCores(path);
        if (!HasExtension(path, ".npz"))
        {
            AtomicFile.Write(path, stream => Hdf5Format.Write(stream, contents, asITensor));
        }
        else if (asITensor)
        {
            throw new QttInputException($"ITensor's layout is HDF5, so it cannot go into {path}: name a .h5 file");
        }
        else
        {
            AtomicFile.Write(path, stream => NpzFormat.Write(stream, contents));
        }
    }

    private static void RequireNameForCores(string path)
    {
        if (DenseFile.IsDense(path))
        {
            throw new QttInputException(
                $"cannot write cores to {path}: name a .h5 or .npz file, and use {new Remedy.Conversion()} for dense values"
            );
        }
    }

    private sealed record Parsed(Contents Contents, AnyTrain Entries, Grid? Grid, BuildReport? Report);
}
