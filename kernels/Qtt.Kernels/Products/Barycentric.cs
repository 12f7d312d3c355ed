namespace Qtt.Kernels;

/// <summary>
/// C = Alpha times A's Depth columns interpolated at the places B, by the stencil of Count nodes at Scratch. The
/// weights are recomputed and never stored; a thread does four rows of one column.
/// </summary>
internal static class Barycentric
{
    private const int RowsPerThread = 4;

    // Stands in for a distance of zero, so that the node which is hit takes all the weight.
    private const double Touching = 1e-150;

    public static void Run(Slab heap, Instruction step, Share share)
    {
        int bands = (step.Rows + RowsPerThread - 1) / RowsPerThread;
        for (long task = share.FirstTask; task < (long)bands * step.Columns; task += share.Threads)
        {
            int band = (int)(task / step.Columns);
            int column = (int)(task - ((long)band * step.Columns));
            int row = band * RowsPerThread;
            int last = step.Rows - 1;
            double place = heap[step.B.At(0, column)];
            double total = 0;
            double sum0 = 0;
            double sum1 = 0;
            double sum2 = 0;
            double sum3 = 0;
            int first = (int)heap[step.B.At(1, column)];
            for (int node = 0; node < step.Count; node++)
            {
                double distance = place - heap[step.Scratch + node];
                double weight = heap[step.Scratch + step.Count + node] / (distance == 0 ? Touching : distance);
                int at = Mirrored(first + node, step.Depth);
                total += weight;
                sum0 += weight * heap[step.A.At(row, at)];
                sum1 += weight * heap[step.A.At(Math.Min(row + 1, last), at)];
                sum2 += weight * heap[step.A.At(Math.Min(row + 2, last), at)];
                sum3 += weight * heap[step.A.At(Math.Min(row + 3, last), at)];
            }

            // Past the last row, a thread has repeated it, and stores the same value again.
            heap[step.C.At(row, column)] = step.Alpha * sum0 / total;
            heap[step.C.At(Math.Min(row + 1, last), column)] = step.Alpha * sum1 / total;
            heap[step.C.At(Math.Min(row + 2, last), column)] = step.Alpha * sum2 / total;
            heap[step.C.At(Math.Min(row + 3, last), column)] = step.Alpha * sum3 / total;
        }
    }

    private static int Mirrored(int index, int length)
    {
        if (index < 0)
        {
            return -1 - index;
        }

        return index >= length ? (2 * length) - 1 - index : index;
    }
}
