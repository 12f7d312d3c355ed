using System.Globalization;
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
        Write(path, result.Train, result.Report);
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

    /// <summary>Throws now if <see cref="Write(string, BuildResult)"/> could not create this file later.</summary>
    public static void RequireWritable(string path)
    {
        RequireNameForCores(path);
        AtomicFile.RequireWritable(path);
    }

    /// <summary>Reads one of our files, one that SeeMPS wrote, or an archive of NumPy cores.</summary>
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
    public static void WriteLowDigitFirst(string path, TensorTrain train) => WriteLowDigitFirst(path, train, null);

    internal static void WriteLowDigitFirst(string path, TensorTrain train, string? warning)
    {
        ArgumentNullException.ThrowIfNull(train);
        Dictionary<string, string> notes = warning is null ? [] : new() { [Contents.BareWarning] = warning };
        Write(path, new Contents(DigitOrder.Reverse(train, train.Grid).Cores, IsOperator: false, notes));
    }

    /// <summary>
    /// Reads a file, and takes <see cref="ReadOptions.LowDigitFirst"/> to be about a foreign one alone.
    /// </summary>
    internal static StoredTrain ReadReversingForeign(string path, ReadOptions options)
    {
        if (DenseFile.IsDense(path))
        {
            throw new QttInputException($"{path} is a file of dense values; make it a train with convert");
        }

        Parsed file = InputFile.Parse(path, "an HDF5 or .npz file", stream => Parse(stream, options.Group));
        Contents contents = file.Contents;
        TensorTrain entries = file.Entries;
        Grid? stored = file.Grid;
        bool ours = contents.IsOurs;
        int[] modeSizes =
        [
            .. entries.ModeSizes.Select(mode => contents.IsOperator ? Pairing.Compose.Size(mode) : mode),
        ];
        Grid? grid = ours && !options.NamesAGrid ? stored : options.GridFor(modeSizes, stored);
        if (stored is not null && !stored.Equals(grid))
        {
            throw new QttInputException(
                $"the grid options differ from the grid of {path}, {stored}; they describe a file that has none, so leave them out"
            );
        }

        if (options.LowDigitFirst && !ours)
        {
            entries = DigitOrder.Reverse(entries, grid, contents.IsOperator);
        }

        TensorTrain? train = contents.IsOperator ? null : entries.WithGrid(grid);
        TrainOperator? matrix = contents.IsOperator ? OperatorOf(path, entries, grid) : null;
        return new StoredTrain(path, train, matrix)
        {
            Report = file.Report,
            FormatVersion = contents.Version,
            DomainIsAssumed = grid is not null && options.Domains is null && stored is null,
            Notes = ours ? contents.Notes : NotesOf(null, contents.Notes.GetValueOrDefault(Contents.BareWarning)),
        };
    }

    /// <summary>Writes a train that has no report, with an estimate of its RMS error if there is one.</summary>
    internal static void WriteDerived(string path, TensorTrain train, string? warning, double? rmsError)
    {
        Dictionary<string, string> notes = NotesOf(null, warning);
        if (rmsError is double error && double.IsFinite(error))
        {
            notes[Contents.Error] = error.ToString("R", CultureInfo.InvariantCulture);
        }

        Write(path, train, isOperator: false, train.Grid, notes);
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
        TensorTrain entries,
        bool isOperator,
        Grid? grid,
        Dictionary<string, string> notes
    )
    {
        if (grid is not null)
        {
            notes[Contents.Grid] = Json.Object(json => GridJson.Write(json, grid));
        }

        int version = grid is { IsCustom: true } ? Contents.VersionWithSites : Contents.PlainVersion;
        Write(path, new Contents(entries.Cores, isOperator, notes).Sealed(version));
    }

    internal static bool HasExtension(string path, params string[] extensions) =>
        extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    private static Parsed Parse(Stream stream, string? group)
    {
        bool zipped = stream.ReadByte() == 'P' && stream.ReadByte() == 'K';
        stream.Position = 0;
        Contents read = zipped ? NpzFormat.Read(stream) : Hdf5Format.Read(stream, group);
        Contents contents = read.Verified();
        return new Parsed(
            contents,
            TensorTrain.Validated(contents.Cores, null),
            contents.Notes.TryGetValue(Contents.Grid, out string? grid) ? GridJson.Read(grid) : null,
            contents.Notes.TryGetValue(Contents.Report, out string? report) ? ReportJson.Read(report) : null
        );
    }

    private static TrainOperator OperatorOf(string path, TensorTrain entries, Grid? grid) =>
        grid is null
            ? throw new QttInputException($"the operator in {path} needs a grid; give its variables with --dims")
            : new TrainOperator(entries, grid);

    private static void Write(string path, Contents contents)
    {
        RequireNameForCores(path);
        Action<Stream, Contents> write = HasExtension(path, ".npz") ? NpzFormat.Write : Hdf5Format.Write;
        AtomicFile.Write(path, stream => write(stream, contents));
    }

    private static void RequireNameForCores(string path)
    {
        if (DenseFile.IsDense(path))
        {
            throw new QttInputException(
                $"cannot write cores to {path}: name a .h5 or .npz file, and use convert for dense values"
            );
        }
    }

    private sealed record Parsed(Contents Contents, TensorTrain Entries, Grid? Grid, BuildReport? Report);
}
