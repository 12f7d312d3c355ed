using System.Globalization;
using Qtt.IO.Csv;

namespace Qtt.IO;

/// <summary>
/// Every value of a function, as a NumPy .npy array with an index for each variable, or as CSV: one column, or a matrix
/// for two variables.
/// </summary>
public static class DenseFile
{
    // Up to so many rows or columns, one short of a power of two could be taken for a single digit.
    private const int FewRows = 64;

    /// <summary>Whether the name is that of a dense file.</summary>
    public static bool IsDense(string path) => TrainFile.HasExtension(path, ".npy", ".csv", ".tsv", ".txt");

    /// <summary>
    /// Compresses a file's values by TT-SVD. Each variable's length must be a power, whose smallest base is taken,
    /// unless it is padded.
    /// </summary>
    public static RoundingResult Read(
        string path,
        ReadOptions? layout = null,
        RoundingOptions? rounding = null,
        CancellationToken cancellation = default
    )
    {
        layout ??= new ReadOptions();
        DenseArray array = ArrayIn(path, layout);
        return array.Imaginary is null
            ? new(Compressed(path, array, layout, rounding, cancellation))
            : throw new InvalidDataException($"{path}: it is complex; give its values to DenseValues.Compress");
    }

    /// <summary>The same for values of either kind.</summary>
    internal static Approximation ReadAny(
        string path,
        ReadOptions layout,
        RoundingOptions rounding,
        CancellationToken cancellation
    ) => Compressed(path, ArrayIn(path, layout), layout, rounding, cancellation);

    /// <summary>Writes every value of a train of at most 2^28 entries. Without a grid, each site is an index.</summary>
    public static void Write(string path, TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        WriteAny(path, train.Any, CancellationToken.None);
    }

    internal static void WriteAny(string path, AnyTrain train, CancellationToken cancellation)
    {
        if (train.IsComplex && !TrainFile.HasExtension(path, ".npy"))
        {
            throw new QttInputException($"complex values cannot go into {path}: name a .npy file");
        }

        DenseArray array = DenseValues.Of(train, cancellation);
        if (TrainFile.HasExtension(path, ".npy"))
        {
            AtomicFile.Write(path, stream => NpyFormat.Write(stream, array));
        }
        else
        {
            char separator = TrainFile.HasExtension(path, ".tsv") ? '\t' : ',';
            AtomicFile.Write(path, stream => WriteCsv(stream, array, separator));
        }
    }

    private static void WriteCsv(Stream stream, DenseArray array, char separator)
    {
        using StreamWriter writer = new(stream, leaveOpen: true) { NewLine = "\n" };
        int columns = array.Shape.Length == 2 ? array.Shape[1] : 1;
        foreach (double[] row in array.Values.Chunk(columns))
        {
            IEnumerable<string> fields = row.Select(value => value.ToString("R", CultureInfo.InvariantCulture));
            writer.WriteLine(string.Join(separator, fields));
        }
    }

    private static Approximation Compressed(
        string path,
        DenseArray array,
        ReadOptions layout,
        RoundingOptions? rounding,
        CancellationToken cancellation
    ) => DenseValues.Compress(array, layout, rounding, fault => Unreadable.Because($"{path}: {fault}"), cancellation);

    private static DenseArray ArrayIn(string path, ReadOptions layout)
    {
        DenseArray array = TrainFile.HasExtension(path, ".npy") ? ReadNpy(path) : ReadCsv(path, layout);
        return array.IsNearlyReal ? array with { Imaginary = null } : array;
    }

    private static DenseArray ReadNpy(string path) =>
        InputFile.Parse(path, "a .npy file", stream =>
            NpyFormat.Read(stream, "the array", new SizeLimit(stream.Length))
        );

    private static DenseArray ReadCsv(string path, ReadOptions layout)
    {
        using NumberTable table = NumberTable.Open(path);
        double[] values = table.Values(TensorTrain.MaxDenseEntries + 1);
        if (values.Length > TensorTrain.MaxDenseEntries)
        {
            throw new InvalidDataException($"{path}: it has more than {TensorTrain.MaxDenseEntries} values");
        }

        int rows = values.Length / table.Columns;
        if (layout is { Digits: null, Pad: null })
        {
            RequireNoneShort(path, rows, "row");
            RequireNoneShort(path, table.EndsInEmptyColumn ? table.Columns : 0, "column");
        }

        if (layout.Digits is null && !int.IsPow2(rows))
        {
            table.RequireNoNumberedHeader(hasRowTooMany: rows > 3 && int.IsPow2(rows - 1));
        }

        if (table.Header.Any(ColumnNames.IsVariable) && !table.Header.All(ColumnNames.IsVariable))
        {
            throw Unreadable.Because(
                $"{path}: its header '{string.Join(',', table.Header)}' shows coordinates beside the values; keep only the values, as one column with the last variable running fastest, or as a matrix"
            );
        }

        if (table.Columns == 2 && rows > 2 && layout.DimensionsOr(0) != 2)
        {
            throw Unreadable.Because(
                $"{path}: its two columns may be coordinates and values, decimal commas, or two variables; keep only the values, with decimal points, or say {Setting.Dims.At(2)}"
            );
        }

        return new DenseArray([rows, table.Columns], values);
    }

    private static void RequireNoneShort(string path, int count, string line)
    {
        if (count is >= 7 and < FewRows && int.IsPow2(count + 1))
        {
            throw Unreadable.Because(
                $"{path}: it has {count} {line}s of numbers, one short of {count + 1}; mend the {line} that is blank or reads as text, or give each variable's {Setting.Bits}, which is 1 for that length"
            );
        }
    }
}
