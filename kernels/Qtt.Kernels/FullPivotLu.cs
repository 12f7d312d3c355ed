using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// LU with full pivoting by one group, a thread for each column. L's columns take the place of the QR's reflectors.
/// </summary>
internal static class FullPivotLu
{
    public static void Run(ArrayView<double> heap, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        MeasureColumns(heap, step, scratch);
        Group.Barrier();
        int pivot = LargestAt(heap, scratch.PerColumn, 1, step.Columns);
        int count = 0;
        double norm = heap[scratch.PerColumn + pivot];
        double rest = norm;
        double threshold = Math.Max(step.Absolute, step.Relative * norm);
        int most = double.IsFinite(norm) ? Math.Min(scratch.Steps, step.Depth) : 0;
        while (count < most)
        {
            Eliminate(heap, step, scratch, count++, pivot);
            pivot = LargestAt(heap, scratch.PerColumn, 1, step.Columns);
            rest = heap[scratch.PerColumn + pivot];
            most = rest <= threshold ? count : most;
        }

        Substitute(heap, step, scratch, count);
        if (Group.IdxX == 0)
        {
            heap[step.Slot + OutcomeSlot.Rank] = count;
            heap[step.Slot + OutcomeSlot.Discarded] = rest;
            heap[step.Slot + OutcomeSlot.Norm] = norm;
        }
    }

    /// <summary>Writes the size of each column's largest entry, or infinity if any is not finite.</summary>
    private static void MeasureColumns(ArrayView<double> heap, Instruction step, FactorScratch scratch)
    {
        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            double largest = 0;
            double poison = 0;
            for (int row = 0; row < step.Rows; row++)
            {
                largest = Math.Max(largest, Math.Abs(heap[step.A.At(row, column)]));
                poison += Math.Abs(heap[step.A.At(row, column)]) / step.Rows;
            }

            heap[scratch.PerColumn + column] = double.IsFinite(poison) ? largest : double.PositiveInfinity;
        }
    }

    /// <summary>Basis = (L·L[pivot rows]⁻¹)ᵀ, by back substitution in each of its columns.</summary>
    private static void Substitute(ArrayView<double> heap, Instruction step, FactorScratch scratch, int count)
    {
        for (int row = Group.IdxX; row < step.Rows; row += Group.DimX)
        {
            for (int k = count - 1; k >= 0; k--)
            {
                double entry = heap[scratch.Reflector(k) + row];
                for (int later = k + 1; later < count; later++)
                {
                    int pivotRow = (int)heap[step.C.Offset + later];
                    entry -= heap[scratch.Reflector(k) + pivotRow] * heap[step.B.At(later, row)];
                }

                heap[step.B.At(k, row)] = entry;
            }
        }
    }

    private static void Eliminate(
        ArrayView<double> heap,
        Instruction step,
        FactorScratch scratch,
        int k,
        int pivotColumn
    )
    {
        int pivotRow = LargestAt(heap, step.A.At(0, pivotColumn), step.A.RowStride, step.Rows);
        double pivot = heap[step.A.At(pivotRow, pivotColumn)];
        long lower = scratch.Reflector(k);
        for (int row = Group.IdxX; row < step.Rows; row += Group.DimX)
        {
            if (row == pivotRow)
            {
                heap[lower + row] = 1.0;
            }
            else
            {
                heap[lower + row] = pivot == 0 ? 0.0 : heap[step.A.At(row, pivotColumn)] / pivot;
            }
        }

        if (Group.IdxX == 0)
        {
            heap[step.C.Offset + k] = pivotRow;
        }

        Group.Barrier();
        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            double upper = heap[step.A.At(pivotRow, column)];
            double largest = 0;
            for (int row = 0; row < step.Rows; row++)
            {
                long at = step.A.At(row, column);
                double entry = column == pivotColumn ? 0.0 : heap[at] - (heap[lower + row] * upper);
                heap[at] = entry;
                largest = Math.Max(largest, Math.Abs(entry));
            }

            heap[scratch.PerColumn + column] = largest;
        }

        Group.Barrier();
    }

    private static int LargestAt(ArrayView<double> heap, long start, int stride, int count)
    {
        int best = 0;
        double largest = 0;
        for (int index = 0; index < count; index++)
        {
            double size = Math.Abs(heap[start + ((long)index * stride)]);
            best = size > largest ? index : best;
            largest = Math.Max(largest, size);
        }

        return best;
    }
}
