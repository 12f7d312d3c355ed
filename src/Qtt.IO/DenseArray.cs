namespace Qtt.IO;

/// <summary>An array in row-major order.</summary>
internal sealed record DenseArray(int[] Shape, double[] Values)
{
    /// <summary>The array with its indices in the opposite order, which turns column-major data into row-major.</summary>
    public DenseArray Transposed() => Permuted([.. Enumerable.Range(0, Shape.Length).Reverse()]);

    /// <summary>The array whose index i is this one's index order[i].</summary>
    public DenseArray Permuted(int[] order)
    {
        int[] shape = [.. order.Select(axis => Shape[axis])], strides = [.. order.Select(axis => Shape[(axis + 1)..].Aggregate(1, (stride, length) => stride * length))], counter = new int[order.Length];
        double[] values = new double[Values.Length];
        for (int index = 0, source = 0; index < values.Length; index++)
        {
            values[index] = Values[source];
            for (int axis = order.Length - 1; axis >= 0; axis--)
            {
                source += strides[axis];
                if (++counter[axis] < shape[axis])
                {
                    break;
                }

                (source, counter[axis]) = (source - (strides[axis] * shape[axis]), 0);
            }
        }

        return new DenseArray(shape, values);
    }
}
