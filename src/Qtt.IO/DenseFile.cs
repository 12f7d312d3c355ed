using System.Globalization;
using System.Numerics;

namespace Qtt.IO;

/// <summary>Every value of a function, as a NumPy .npy array with an index for each variable, or as CSV: one column, or a matrix for two variables.</summary>
public static class DenseFile
{
    // A length that is no power of a smaller base is still taken as one digit up to here.
    private const int LargestSingleDigit = 64;

    /// <summary>Whether the name is that of a dense file.</summary>
    public static bool IsDense(string path) => TrainFile.HasExtension(path, ".npy", ".csv", ".tsv", ".txt");

    /// <summary>Compresses a file's values by TT-SVD. Each variable's length must be a power, whose smallest base is taken.</summary>
    public static RoundingResult Read(string path, ReadOptions? layout = null, RoundingOptions? rounding = null, CancellationToken cancellation = default)
    {
        layout ??= new ReadOptions();
        DenseArray array = TrainFile.HasExtension(path, ".npy")
            ? InputFile.Parse(path, "a .npy file", stream => NpyFormat.Read(stream, "the array", new SizeLimit(stream.Length)))
            : ReadCsv(path, layout);
        int[] lengths = array.Shape.Any(length => length > 1) ? [.. array.Shape.Where(length => length > 1)] : throw new InvalidDataException($"{path}: it has only one value");
        int dimensions = layout.DimensionsOr(lengths.Length);
        (int Base, int Digits)[] powers = [.. (dimensions == lengths.Length ? lengths : [array.Values.Length]).Select(length => PowerOf(path, length))];
        int[] serial = [.. powers.SelectMany(power => Enumerable.Repeat(power.Base, power.Digits))];
        ReadOptions full = layout with { Dimensions = dimensions, Digits = layout.Digits ?? (powers.Length == dimensions ? [.. powers.Select(power => power.Digits)] : null) };
        Grid grid = new((full with { Order = SiteOrder.Serial }).GridFor(serial, null)?.Axes ?? [], layout.Order ?? SiteOrder.Serial);
        double[] values = new DenseArray(serial, array.Values).Permuted(SerialPlaces(grid, layout.LowDigitFirst)).Values;
        return TensorTrain.FromDense(values, grid, rounding, cancellation);
    }

    /// <summary>Writes every value of a train of at most 2^28 entries. Without a grid, each site is an index.</summary>
    public static void Write(string path, TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        DenseArray array = new([.. train.ModeSizes], train.ToDense());
        if (train.Grid is { } grid)
        {
            int[] places = SerialPlaces(grid, lowDigitFirst: false);
            array = new DenseArray([.. grid.Axes.Select(axis => (int)axis.Count)], array.Permuted([.. Enumerable.Range(0, places.Length).OrderBy(site => places[site])]).Values);
        }

        AtomicFile.Write(path, stream =>
        {
            if (TrainFile.HasExtension(path, ".npy"))
            {
                NpyFormat.Write(stream, array);
                return;
            }

            using StreamWriter writer = new(stream, leaveOpen: true) { NewLine = "\n" };
            foreach (double[] row in array.Values.Chunk(array.Shape.Length == 2 ? array.Shape[1] : 1))
            {
                writer.WriteLine(string.Join(TrainFile.HasExtension(path, ".tsv") ? '\t' : ',', row.Select(value => value.ToString("R", CultureInfo.InvariantCulture))));
            }
        });
    }

    /// <summary>For each site, its place among the digits of one variable after another.</summary>
    private static int[] SerialPlaces(Grid grid, bool lowDigitFirst) =>
        [.. grid.Sites.Select(site => grid.Axes.Take(site.Axis).Sum(axis => axis.Digits) + (lowDigitFirst ? grid.Axes[site.Axis].Digits - 1 - site.Digit : site.Digit))];

    private static (int Base, int Digits) PowerOf(string path, int length)
    {
        for (int digits = int.Log2(length); digits > 1; digits--)
        {
            int root = (int)Math.Round(Math.Pow(length, 1.0 / digits));
            if (BigInteger.Pow(root, digits) == length)
            {
                return (root, digits);
            }
        }

        return length <= LargestSingleDigit ? (length, 1) : throw new InvalidDataException($"{path}: a variable has {length} values, which is no power such as 2^n or 10^n; resample or pad it");
    }

    private static DenseArray ReadCsv(string path, ReadOptions layout)
    {
        using NumberTable table = NumberTable.Open(path);
        double[] values = [.. table.Rows().SelectMany(row => row).Take(TensorTrain.MaxDenseEntries + 1)];
        int rows = values.Length <= TensorTrain.MaxDenseEntries ? values.Length / table.Columns : throw new InvalidDataException($"{path}: it has more than {TensorTrain.MaxDenseEntries} values");
        if (rows is >= 7 and < LargestSingleDigit && int.IsPow2(rows + 1) && layout.Digits is null)
        {
            throw new InvalidDataException($"{path}: it has {rows} rows of numbers, one short of {rows + 1}; mend the row that is blank or reads as a heading, or say --bits 1");
        }

        return table.Columns == 2 && rows > 2 && layout.DimensionsOr(0) != 2
            ? throw new InvalidDataException($"{path}: its two columns may be coordinates and values, decimal commas, or two variables; keep only the values, with decimal points, or say --dims 2")
            : new DenseArray([rows, table.Columns], values);
    }
}
