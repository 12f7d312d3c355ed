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
        double[][] parts = [new double[pairs.Length / 2], new double[pairs.Length / 2]];
        for (int index = 0; index < pairs.Length; index++)
        {
            parts[index % 2][index / 2] = pairs[index];
        }

        return new DenseArray(shape, parts[0]) { Imaginary = parts[1] };
    }

    /// <summary>The values, and if they are complex each one's parts side by side.</summary>
    public double[] InPairs()
    {
        if (Imaginary is null)
        {
            return Values;
        }

        double[] pairs = new double[2 * Values.Length];
        for (int index = 0; index < Values.Length; index++)
        {
            pairs[2 * index] = Values[index];
            pairs[(2 * index) + 1] = Imaginary[index];
        }

        return pairs;
    }

    /// <summary>The number of values in an array of this shape.</summary>
    public static int CountOf(int[] shape) => shape.Aggregate(1, (count, length) => count * length);

    /// <summary>
    /// The array with its indices in the opposite order, which turns column-major data into row-major.
    /// </summary>
    public DenseArray Transposed() => Permuted([.. Enumerable.Range(0, Shape.Length).Reverse()]);

    /// <summary>Filled up to a larger shape, with zeros or with the last value along each index.</summary>
    public DenseArray Padded(int[] shape, bool repeatsEdge)
    {
        void Fill(ReadOnlySpan<double> source, Span<double> target, int axis)
        {
            if (axis == shape.Length)
            {
                target[0] = source[0];
                return;
            }

            int size = source.Length / Shape[axis];
            int room = target.Length / shape[axis];
            for (int index = 0; index < (repeatsEdge ? shape[axis] : Shape[axis]); index++)
            {
                Fill(
                    source.Slice(Math.Min(index, Shape[axis] - 1) * size, size),
                    target.Slice(index * room, room),
                    axis + 1
                );
            }
        }

        double[] Filled(double[] values)
        {
            double[] filled = new double[CountOf(shape)];
            Fill(values, filled, 0);
            return filled;
        }

        return new(shape, Filled(Values)) { Imaginary = Imaginary is null ? null : Filled(Imaginary) };
    }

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
