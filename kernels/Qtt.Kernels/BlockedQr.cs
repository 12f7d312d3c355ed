using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// The steps that spread a QR over many groups. One group picks and factors a panel of the largest columns; then each
/// group reflects its own columns by the whole panel.
/// </summary>
internal static class BlockedQr
{
    /// <summary>
    /// Copies the Count largest columns of A, from row Depth down, into B, and marks them as eliminated.
    /// </summary>
    public static void PickPanel(ArrayView<double> heap, ArrayView<double> shared, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        for (int picked = 0; picked < step.Count; picked++)
        {
            int column = GroupReduction.IndexOfLargest(heap, shared, scratch.PerColumn, step.Columns);
            for (int row = step.Depth + Group.IdxX; row < step.Rows; row += Group.DimX)
            {
                heap[step.B.At(row - step.Depth, picked)] = heap[step.A.At(row, column)];
            }

            if (Group.IdxX == 0)
            {
                heap[scratch.PerColumn + column] = HouseholderQr.Eliminated;
            }

            Group.Barrier();
        }
    }

    /// <summary>
    /// Applies the Count reflections at Scratch to the columns of A. With a Depth of 1 that is Qᵀ, and the columns'
    /// squared norms below the panel go to the row B; with −1 it is Q.
    /// </summary>
    public static void ApplyPanel(ArrayView<double> heap, Instruction step)
    {
        FactorScratch panel = new(step.Scratch, step.Rows, step.Count);
        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            double squares = 0;
            for (int index = 0; index < step.Count; index++)
            {
                int k = step.Depth > 0 ? index : step.Count - 1 - index;
                long v = panel.Reflector(k) + k;
                double tau = heap[panel.PerStep + k];
                squares = HouseholderQr.Reflect(heap, v, tau, step.A.At(k, column), step.A.RowStride, step.Rows - k);
            }

            if (step.Depth > 0)
            {
                // All that is left below a column of this panel or an earlier one is round-off.
                bool eliminated = heap[step.B.Offset + column] < 0;
                heap[step.B.Offset + column] = eliminated ? HouseholderQr.Eliminated : squares;
                int zerosEnd = eliminated ? step.Rows : step.Count;
                for (int row = step.Count; row < zerosEnd; row++)
                {
                    heap[step.A.At(row, column)] = 0;
                }
            }
        }
    }

    /// <summary>Records that Count rows are done, and the norm that remains.</summary>
    public static void Tally(ArrayView<double> heap, ArrayView<double> shared, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        double rest = GroupReduction.Sum(heap, shared, scratch.PerColumn, step.Columns);
        if (Group.IdxX == 0)
        {
            heap[scratch.Count] = step.Count;
            heap[scratch.Rest] = rest;
            heap[step.Slot + OutcomeSlot.Rank] = step.Count;
            heap[step.Slot + OutcomeSlot.Discarded] = Math.Sqrt(rest) * heap[scratch.Unit];
        }
    }
}
