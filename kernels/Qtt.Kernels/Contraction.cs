using ILGPU;

namespace Qtt.Kernels;

/// <summary>Repeated matrix products by one group.</summary>
internal static class Contraction
{
    private const int RowsPerThread = 4;

    /// <summary>Each thread sums four rows of one column, so neighbours read neighbouring entries of B.</summary>
    public static void Run(ArrayView<double> heap, Instruction step)
    {
        int bands = (step.Rows + RowsPerThread - 1) / RowsPerThread;
        long tasks = (long)step.Count * bands * step.Columns;
        for (long task = Group.IdxX; task < tasks; task += Group.DimX)
        {
            int band = (int)(task / step.Columns);
            int column = (int)(task - ((long)band * step.Columns));
            int copy = band / bands;
            int row = (band - (copy * bands)) * RowsPerThread;
            int spare = step.Rows - 1 - row;

            // Past the last row, a thread repeats it and stores nothing.
            long second = (long)Math.Min(spare, 1) * step.A.RowStride;
            long third = (long)Math.Min(spare, 2) * step.A.RowStride;
            long fourth = (long)Math.Min(spare, 3) * step.A.RowStride;
            long a = step.A.At(row, 0) + ((long)copy * step.StepA);
            long b = step.B.At(0, column) + ((long)copy * step.StepB);
            double sum0 = 0;
            double sum1 = 0;
            double sum2 = 0;
            double sum3 = 0;
            for (int inner = 0; inner < step.Depth; inner++, a += step.A.ColumnStride, b += step.B.RowStride)
            {
                double entry = heap[b];
                sum0 += heap[a] * entry;
                sum1 += heap[a + second] * entry;
                sum2 += heap[a + third] * entry;
                sum3 += heap[a + fourth] * entry;
            }

            long moved = (long)copy * step.StepC;
            Store(heap, step, moved, row, column, sum0);
            Store(heap, step, moved, row + 1, column, sum1);
            Store(heap, step, moved, row + 2, column, sum2);
            Store(heap, step, moved, row + 3, column, sum3);
        }
    }

    private static void Store(ArrayView<double> heap, Instruction step, long moved, int row, int column, double sum)
    {
        if (row < step.Rows)
        {
            long at = step.C.At(row, column) + moved;
            heap[at] = step.Beta == 0 ? step.Alpha * sum : (step.Alpha * sum) + (step.Beta * heap[at]);
        }
    }
}
