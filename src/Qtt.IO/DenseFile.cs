using System.Globalization;
using System.Numerics;

namespace Qtt.IO;

/// <summary>
/// Every value of a function, as a NumPy .npy array with an index for each variable, or as CSV: one column, or a matrix
/// for two variables.
/// </summary>
public static class DenseFile
{
    // A length that is no power of a smaller base is still taken as one digit up to here.
    private const int LargestSingleDigit = 64;

    /// <summary>Whether the name is that of a dense file.</summary>
    public static bool IsDense(string path) => TrainFile.HasExtension(path, ".npy", ".csv", ".tsv", ".txt");

    /// <summary>
    /// Compresses a file's values by TT-SVD. Each variable's length must be a power, whose smallest base is taken.
    /// </summary>
    public static RoundingResult Read(
        string path,
        ReadOptions? layout = null,
        RoundingOptions? rounding = null,
        CancellationToken cancellation = default
    )
    {
        (DenseArray array, Grid grid) = BySites(path, layout ?? new ReadOptions());
        return array.IsNearlyReal
            ? TensorTrain.FromDense(array.Values, grid, rounding, cancellation)
            : throw new InvalidDataException($"{path}: it is complex; give its values to ComplexTrain.FromDense");
    }

    /// <summary>The same for values of either kind.</summary>
    internal static Approximation ReadAny(
        string path,
        ReadOptions layout,
        RoundingOptions rounding,
        CancellationToken cancellation
    )
    {
        (DenseArray array, Grid grid) = BySites(path, layout);
        bool isComplex = !array.IsNearlyReal;
        AnyTrain shape = AnyTrain.Ones(grid.ModeSizes, grid);
        return AnyTrain.FromDense(isComplex ? array.InPairs() : array.Values, isComplex, shape, rounding, cancellation);
    }

    /// <summary>The values in the order of <see cref="TensorTrain.ToDense"/>, and their grid.</summary>
    private static (DenseArray Values, Grid Grid) BySites(string path, ReadOptions layout)
    {
        DenseArray array = TrainFile.HasExtension(path, ".npy") ? ReadNpy(path) : ReadCsv(path, layout);
        int[] lengths = [.. array.Shape.Where(length => length > 1)];
        if (lengths.Length == 0)
        {
            throw new InvalidDataException($"{path}: it has only one value");
        }

        int dimensions = layout.DimensionsOr(lengths.Length);
        if (dimensions != lengths.Length)
        {
            lengths = [array.Values.Length];
        }

        (int Base, int Digits)[] powers = [.. lengths.Select(length => PowerOf(path, length))];
        int[] serialModes = [.. powers.SelectMany(power => Enumerable.Repeat(power.Base, power.Digits))];
        int[]? digits = powers.Length == dimensions ? [.. powers.Select(power => power.Digits)] : null;
        ReadOptions serial = layout with
        {
            Dimensions = dimensions,
            Digits = layout.Digits ?? digits,
            Order = SiteOrder.Serial,
            Layout = null,
        };
        Grid grid = layout.Arranged(serial.GridFor(serialModes, null)?.Axes ?? []);
        return ((array with { Shape = serialModes }).Permuted(SerialPlaces(grid, layout.LowDigitFirst)), grid);
    }

    /// <summary>Writes every value of a train of at most 2^28 entries. Without a grid, each site is an index.</summary>
    public static void Write(string path, TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        WriteAny(path, train.Any);
    }

    internal static void WriteAny(string path, AnyTrain train)
    {
        if (train.IsComplex && !TrainFile.HasExtension(path, ".npy"))
        {
            throw new QttInputException($"complex values cannot go into {path}: name a .npy file");
        }

        int[] shape = [.. train.Grid?.Unfused.ModeSizes ?? train.ModeSizes];
        double[] values = train.Parts.ToDense();
        DenseArray array = train.IsComplex ? DenseArray.OfPairs(shape, values) : new DenseArray(shape, values);
        if (train.Grid is { } grid)
        {
            int[] places = SerialPlaces(grid, lowDigitFirst: false);
            int[] serialOrder = [.. Enumerable.Range(0, places.Length).OrderBy(site => places[site])];
            int[] lengths = [.. grid.Axes.Select(axis => (int)axis.Count)];
            array = array.Permuted(serialOrder) with { Shape = lengths };
        }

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

    /// <summary>For each digit along the train, its place among the digits of one variable after another.</summary>
    private static int[] SerialPlaces(Grid grid, bool lowDigitFirst)
    {
        int PlaceOf(int variable, int digit)
        {
            int start = grid.Axes.Take(variable).Sum(axis => axis.Digits);
            return start + (lowDigitFirst ? grid.Axes[variable].Digits - 1 - digit : digit);
        }

        return [.. grid.Unfused.Sites.Select(site => PlaceOf(site.Axis, site.Digit))];
    }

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

        if (length > LargestSingleDigit)
        {
            throw new InvalidDataException(
                $"{path}: a variable has {length} values, which is no power such as 2^n or 10^n; resample or pad it"
            );
        }

        return (length, 1);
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
        bool isOneRowShort = rows is >= 7 and < LargestSingleDigit && int.IsPow2(rows + 1);
        if (isOneRowShort && layout.Digits is null)
        {
            throw Unreadable.Because(
                $"{path}: it has {rows} rows of numbers, one short of {rows + 1}; mend the row that is blank or reads as a heading, or say {Setting.Bits.At(1)}"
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
}
