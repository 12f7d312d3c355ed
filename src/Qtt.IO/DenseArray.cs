namespace Qtt.IO;

/// <summary>An array in row-major order.</summary>
internal sealed record DenseArray(int[] Shape, double[] Values)
{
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

        return new DenseArray(shape, values);
    }
}
