using System.Numerics;
using System.Runtime.InteropServices;

namespace Qtt.IO;

/// <summary>What fills an array up to a power of two.</summary>
public enum Padding
{
    /// <summary>The last value along that variable.</summary>
    Edge,

    /// <summary>Zeros.</summary>
    Zero,
}

/// <summary>Turns an array with an index for each variable into a train. Its values are in row-major order.</summary>
public static class DenseValues
{
    // A length that is no power of a smaller base is still taken as one digit up to here.
    private const int LargestSingleDigit = 64;

    /// <summary>
    /// Compresses by TT-SVD. Each length must be a power, whose smallest base is taken, unless
    /// <see cref="ReadOptions.Pad"/> is set. A length of 1 makes no variable.
    /// </summary>
    public static RoundingResult Compress(
        ReadOnlySpan<double> values,
        IEnumerable<int> shape,
        ReadOptions? layout = null,
        RoundingOptions? rounding = null,
        CancellationToken cancellation = default
    ) => new(Compress(new DenseArray(Checked(shape, values.Length), [.. values]), layout, rounding, cancellation));

    /// <summary>The same for complex values.</summary>
    public static ComplexResult Compress(
        ReadOnlySpan<Complex> values,
        IEnumerable<int> shape,
        ReadOptions? layout = null,
        RoundingOptions? rounding = null,
        CancellationToken cancellation = default
    )
    {
        double[] pairs = [.. MemoryMarshal.Cast<Complex, double>(values)];
        return new(Compress(DenseArray.OfPairs(Checked(shape, values.Length), pairs), layout, rounding, cancellation));
    }

    internal static Approximation Compress(
        DenseArray array,
        ReadOptions? layout,
        RoundingOptions? rounding,
        CancellationToken cancellation
    )
    {
        // Unlike a file's values, an array is never reshaped to suit the number of its domains.
        layout ??= new();
        if (layout.Dimensions is null)
        {
            bool HasVariable((double, double) domain, int index) => array.Shape[index] > 1;

            bool hasEach = layout.Domains?.Count == array.Shape.Length;
            layout = layout with
            {
                Dimensions = array.Shape.Count(length => length > 1),
                Domains = hasEach ? [.. layout.Domains!.Where(HasVariable)] : layout.Domains,
            };
        }

        return Compress(array, layout, rounding, fault => new QttInputException($"the array: {fault}"), cancellation);
    }

    /// <summary>The caller says what to throw for a fault of the array itself.</summary>
    internal static Approximation Compress(
        DenseArray array,
        ReadOptions layout,
        RoundingOptions? rounding,
        Func<Phrase, Exception> refusal,
        CancellationToken cancellation
    )
    {
        int[] lengths = [.. array.Shape.Where(length => length > 1)];
        if (lengths.Length == 0)
        {
            throw refusal(new($"it has only one value"));
        }

        int dimensions = layout.DimensionsOr(lengths.Length);
        array = array with { Shape = dimensions == lengths.Length ? lengths : [array.Values.Length] };
        if (layout.Pad is { } padding)
        {
            (array, layout) = Padded(array, layout, dimensions, padding);
        }

        (int Base, int Digits)[] powers = [.. array.Shape.Select(length => PowerOf(length, refusal))];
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
        DenseArray bySites = (array with { Shape = serialModes }).Permuted(SerialPlaces(grid, layout.LowDigitFirst));
        AnyTrain shape = AnyTrain.Ones(grid.ModeSizes, grid);
        return AnyTrain.FromDense(bySites.InPairs(), bySites.Imaginary is not null, shape, rounding, cancellation);
    }

    /// <summary>Every value. Without a grid, each site is an index.</summary>
    internal static DenseArray Of(AnyTrain train, CancellationToken cancellation)
    {
        DenseArray Shaped(IEnumerable<int> shape, double[] values) =>
            train.IsComplex ? DenseArray.OfPairs([.. shape], values) : new([.. shape], values);

        if (train.Grid is not { } grid)
        {
            return Shaped(train.ModeSizes, train.Dense());
        }

        int count = AnyTrain.CountOfValues(grid.Axes.Select(axis => axis.Count));
        int[] lengths = [.. grid.Axes.Select(axis => (int)axis.Count)];
        if (count > TensorTrain.MaxDenseEntries / train.PartCount)
        {
            return Shaped(
                lengths,
                train.Values([.. lengths.Select(length => new IndexRange(0, length))], cancellation)
            );
        }

        int[] places = SerialPlaces(grid, lowDigitFirst: false);
        int[] serialOrder = [.. Enumerable.Range(0, places.Length).OrderBy(site => places[site])];
        return Shaped(grid.Unfused.ModeSizes, train.Dense()).Permuted(serialOrder) with { Shape = lengths };
    }

    private static int[] Checked(IEnumerable<int> shape, int count)
    {
        ArgumentNullException.ThrowIfNull(shape);
        int[] lengths = [.. shape];
        return lengths.All(length => length > 0) && lengths.Aggregate(1.0, (all, length) => all * length) == count
            ? lengths
            : throw new QttInputException(
                $"{count} values do not make an array of shape ({string.Join(", ", lengths)})"
            );
    }

    /// <summary>The domain is that of the values given, and grows with them.</summary>
    private static (DenseArray, ReadOptions) Padded(
        DenseArray array,
        ReadOptions layout,
        int dimensions,
        Padding padding
    )
    {
        if (array.Shape.Length != dimensions || layout.LowDigitFirst || !Enum.IsDefined(padding))
        {
            throw new QttInputException(
                $"{Setting.Pad} needs edge or zero, and an array with a plain index for each variable"
            );
        }

        int[] longer = Array.ConvertAll(array.Shape, length => (int)BitOperations.RoundUpToPowerOf2((uint)length));
        AnyTrain.CountOfValues(longer.Select(length => (BigInteger)length));
        (double, double) Grown((double Lower, double Upper) domain, int axis) =>
            longer[axis] == array.Shape[axis]
                ? domain
                : (domain.Lower, domain.Lower + ((domain.Upper - domain.Lower) / array.Shape[axis] * longer[axis]));

        (double, double)[] domains = ReadOptions.ForEachVariable(layout.Domains ?? [(-1, 1)], dimensions, "domains");
        return (
            array.Padded(longer, repeatsEdge: padding == Padding.Edge),
            layout with
            {
                Domains = [.. domains.Select(Grown)],
            }
        );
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

    private static (int Base, int Digits) PowerOf(int length, Func<Phrase, Exception> refusal)
    {
        for (int digits = int.Log2(length); digits > 1; digits--)
        {
            int root = (int)Math.Round(Math.Pow(length, 1.0 / digits));
            if (BigInteger.Pow(root, digits) == length)
            {
                return (root, digits);
            }
        }

        return length <= LargestSingleDigit
            ? (length, 1)
            : throw refusal(
                new(
                    $"a variable has {length} values, which is no power such as 2^n or 10^n; fill it up with {Setting.Pad.At(Padding.Edge)} or {Setting.Pad.At(Padding.Zero)}"
                )
            );
    }
}
