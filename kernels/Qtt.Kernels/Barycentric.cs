using ILGPU;

namespace Qtt.Kernels;

/// <summary>Barycentric interpolation by one group. The weights are recomputed and never stored; a thread does four rows of one column.</summary>
internal static class Barycentric
{
    private const int RowsPerThread = 4;

    // Stands in for a distance of zero, so that the node which is hit takes all the weight.
    private const double Touching = 1e-150;

    public static void Run(ArrayView<double> heap, Instruction step)
    {
        int bands = (step.Rows + RowsPerThread - 1) / RowsPerThread;
        for (long task = Group.IdxX; task < (long)bands * step.Columns; task += Group.DimX)
        {
            int band = (int)(task / step.Columns), column = (int)(task - ((long)band * step.Columns)), row = band * RowsPerThread, last = step.Rows - 1;
            double place = heap[step.B.At(0, column)], total = 0, sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0;
            int first = (int)heap[step.B.At(1, column)];
            for (int node = 0; node < step.Count; node++)
            {
                double distance = place - heap[step.Scratch + node], weight = heap[step.Scratch + step.Count + node] / (distance == 0 ? Touching : distance);
                int at = first + node;
                at = at < 0 ? -1 - at : at >= step.Depth ? (2 * step.Depth) - 1 - at : at;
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
}
