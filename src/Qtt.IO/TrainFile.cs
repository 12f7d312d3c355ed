using System.Text.Json;
using Qtt.IO.Foreign;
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
        WriteAny(path, result.Any);
    }

    /// <summary>Writes a train, with its grid and with what it knows of its error and its doubts.</summary>
    public static void Write(string path, TensorTrain train, BuildReport? report = null) =>
        WriteDerived(path, train, warning: null, report);

    /// <summary>
    /// Writes a train, and marks the file with one more warning: that of a source whose cores were taken out of it, so
    /// that the train cannot know of it.
    /// </summary>
    public static void WriteDerived(string path, TensorTrain train, string? warning, BuildReport? report = null)
    {
        AnyTrain own = TensorTrain.Behind(train);
        own = report is null ? own : own.Knowing(HistoryNotes.ErrorOfReport(report, own));
        History history = HistoryNotes.Marked(own.History, warning) with { Report = null };
        WriteAny(path, own.With(report is null ? history : history.Reported(report)));
    }

    /// <summary>Writes an operator.</summary>
    public static void Write(string path, TrainOperator matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        WriteAny(path, matrix.Any);
    }

    /// <summary>Writes a built complex train with its report.</summary>
    public static void Write(string path, ComplexBuildResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        WriteAny(path, result.Train.Any);
    }

    /// <summary>Writes a complex train, with its grid and with what it knows of its error and its doubts.</summary>
    public static void Write(string path, ComplexTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        WriteAny(path, train.Any.With(train.Any.History with { Report = null }));
    }

    /// <summary>Writes a complex operator.</summary>
    public static void Write(string path, ComplexOperator matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        WriteAny(path, matrix.Any, asComplex: true);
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
        WriteLowDigitFirst(path, train.Any, asITensor: false);
    }

    internal static void WriteLowDigitFirst(string path, AnyTrain train, bool asITensor)
    {
        string? warning = train.Reviewed(CancellationToken.None).Warning;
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

        if (options.Pad is not null)
        {
            throw new QttInputException($"{Setting.Pad} is for dense values, and {path} holds cores");
        }

        Parsed file = InputFile.Parse(path, "an HDF5 or .npz file", stream => Parse(stream, options.Group));
        Contents contents = file.Contents;
        Grid? stored = file.Grid;
        bool ours = contents.IsOurs;
        IReadOnlyList<int> modeSizes = file.Terms?.Grid.ModeSizes
            ?? [.. contents.Cores.Select(core => contents.IsOperator ? Pairing.Compose.Size(core.Mode) : core.Mode)];
        Grid? grid = ours && !options.NamesAGrid ? stored : options.GridFor(modeSizes, stored);
        if (stored is not null && !stored.Equals(grid))
        {
            throw new QttInputException(
                $"the grid options differ from the grid of {path}, {stored}; they describe a file that has none, so leave them out"
            );
        }

        if (file.Entries is not { } entries)
        {
            return new StoredTrain(path, null, file.Terms) { FormatVersion = contents.Version };
        }

        if ((options.LowDigitFirst || contents.HasLowDigitFirst) && !ours)
        {
            entries = DigitOrder.Reverse(entries, grid, contents.IsOperator);
        }

        if (contents.IsOperator && grid is null)
        {
            throw new QttInputException($"the operator in {path} needs a grid; give its variables with {Setting.Dims}");
        }

        AnyTrain cores = (contents.IsOperator ? entries : entries.WithGrid(grid)).With(file.History);
        return new StoredTrain(
            path,
            cores,
            contents.IsOperator ? OperatorNotes.Matrix(cores, grid!, contents.Notes) : null
        )
        {
            FormatVersion = contents.Version,
            DomainIsAssumed = grid is not null && options.Domains is null && stored is null,
            Notes = contents.Notes,
        };
    }

    /// <summary>A train with its whole history, or the entries of an operator on a grid.</summary>
    internal static void WriteAny(
        string path,
        AnyTrain cores,
        Grid? gridOfOperator = null,
        bool asITensor = false,
        IReadOnlyDictionary<string, string>? otherNotes = null
    )
    {
        Dictionary<string, string> notes = HistoryNotes
            .Of(cores)
            .Concat(otherNotes?.AsEnumerable() ?? [])
            .ToDictionary();
        Grid? grid = gridOfOperator ?? cores.Grid;
        if (GridJson.Of(grid) is { } json)
        {
            notes[Contents.Grid] = Json.Text(json, FileJson.Default.GridJson);
        }

        int version = grid is { IsCustom: true } || cores.IsComplex ? Contents.VersionWithSites : Contents.PlainVersion;
        Write(path, Contents.Of(cores, gridOfOperator is not null, notes).Sealed(version), asITensor);
    }

    /// <summary>A real matrix behind a complex face is written as the complex one that its caller sees.</summary>
    internal static void WriteAny(string path, AnyOperator matrix, bool asComplex = false, bool asITensor = false)
    {
        if (!matrix.HasDerivatives)
        {
            AnyTrain entries = asComplex ? matrix.Entries.AsComplex : matrix.Entries;
            WriteAny(path, entries, matrix.Grid, asITensor, OperatorNotes.OfMatrix(matrix));
            return;
        }

        if (asITensor)
        {
            throw new QttInputException($"ITensor's layout cannot hold an operator with derivatives");
        }

        Contents terms = OperatorNotes.OfTerms(matrix);
        Dictionary<string, string> notes = new(terms.Notes)
        {
            [Contents.Grid] = Json.Text(GridJson.Of(matrix.Grid)!, FileJson.Default.GridJson),
        };
        Write(path, (terms with { Notes = notes }).Sealed(Contents.VersionWithTerms), asITensor: false);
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
        Grid? grid = contents.Notes.TryGetValue(Contents.Grid, out string? json)
            ? JsonSerializer.Deserialize(json, FileJson.Default.GridJson)!.ToGrid()
            : null;
        if (contents.Notes.ContainsKey(OperatorNotes.Terms))
        {
            return new Parsed(contents, null, grid, History.None) { Terms = OperatorNotes.FromTerms(contents, grid!) };
        }

        AnyTrain entries = contents.Entries();
        History history = contents.IsOurs
            ? HistoryNotes.Read(contents.Notes, entries)
            : HistoryNotes.Marked(History.None, contents.Notes.GetValueOrDefault(Contents.BareWarning));
        return new Parsed(contents, entries, grid, history);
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

    /// <summary>An operator with derivatives has terms and no entries.</summary>
    private sealed record Parsed(Contents Contents, AnyTrain? Entries, Grid? Grid, History History)
    {
        public AnyOperator? Terms { get; init; }
    }
}
