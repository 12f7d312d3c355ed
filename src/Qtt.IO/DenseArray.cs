namespace Qtt.IO;

/// <summary>An array in row-major order.</summary>
internal sealed record DenseArray(int[] Shape, double[] Values)
{
    /// <summary>Null for a real array. The values are then the real parts.</summary>
    public double[]? Imaginary { get; init; }

    /// <summary>
    /// Whether no imaginary part is above the round-off of the largest real one, as other libraries leave them.
    /// </summary>
    public bool IsNearlyReal
    {
        get
        {
            double noise = Imaginary is null ? 0 : 4 * Precision.Epsilon * Values.Max(Math.Abs);
            return Imaginary is null || Imaginary.All(value => Math.Abs(value) <= noise);
        }
    }

    /// <summary>From each value's real and imaginary part side by side.</summary>
    public static DenseArray OfPairs(int[] shape, double[] pairs)
    {
        double[] Part(int part) =>
            [.. Enumerable.Range(0, pairs.Length / 2).Select(index => pairs[(2 * index) + part])];
        return new DenseArray(shape, Part(0)) { Imaginary = Part(1) };
    }

    /// <summary>The values, and if they are complex each one's parts side by side.</summary>
    public double[] InPairs() =>
        Imaginary is null ? Values : [.. Values.Zip(Imaginary).SelectMany(pair => new[] { pair.First, pair.Second })];

    /// <summary>The number of values in an array of this shape.</summary>
    public static int CountOf(int[] shape) => shape.Aggregate(1, (count, length) => count * length);

    /// <summary>
    /// The array with its indices in the opposite order, which turns column-major data into row-major.
    /// </summary>
    public DenseArray Transposed() => Permuted([.. Enumerable.Range(0, Shape.Length).Reverse()]);

    /// <summary>The array whose index i is this one's index order[i].</summary>
    public DenseArray Permuted(int[] order)
    {
        int[] shape = [.. order.Select(axis => Shape[axis])];
        int[] strides = [.. order.Select(axis => CountOf(Shape[(axis + 1)..]))];
        int[] counter = new int[order.Length];
        double[] values = new double[Values.Length];
        int source = 0;
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = Values[source];
            for (int axis = order.Length - 1; axis >= 0; axis--)
            {
                source += strides[axis];
                if (++counter[axis] < shape[axis])
                {
                    break;
                }

                source -= strides[axis] * shape[axis];
                counter[axis] = 0;
            }
        }

        return new DenseArray(shape, values)
        {
            Imaginary = Imaginary is null ? null : new DenseArray(Shape, Imaginary).Permuted(order).Values,
        };
    }
}
