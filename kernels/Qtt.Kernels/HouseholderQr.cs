using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// Householder QR with column pivoting by one group. A thread owns whole columns, so there is no reduction, and
/// neighbouring threads read neighbouring entries. Columns stay in place: an eliminated one is only marked.
/// </summary>
internal static class HouseholderQr
{
    public const double Eliminated = -1;

    // A column whose squared norm is below this is zero for every purpose: the matrix is scaled to about 1.
    private const double Negligible = 1e-280;

    public static void Triangularize(ArrayView<double> heap, ArrayView<double> shared, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        double unit = Rescale(heap, shared, step, scratch);
        double rest = GroupReduction.Sum(heap, shared, scratch.PerColumn, step.Columns);
        double norm = Math.Sqrt(rest);
        double threshold = step.Absolute < 0 ? -1 : Math.Max(step.Absolute / unit, step.Relative * norm);
        int count = 0;
        int most = double.IsFinite(norm) ? Math.Min(scratch.Steps, step.Depth) : 0;
        while (count < most)
        {
            Eliminate(heap, step, scratch, count++);
            rest = 0;
            for (int column = 0; column < step.Columns; column++)
            {
                rest += Math.Max(0, heap[scratch.PerColumn + column]);
            }

            most = Math.Sqrt(rest) <= step.Alpha * threshold ? count : most;
        }

        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            for (int row = 0; row < count; row++)
            {
                heap[step.C.At(row, column)] = heap[step.A.At(row, column)] * (step.Count == 0 ? unit : 1.0);
            }
        }

        if (Group.IdxX == 0)
        {
            heap[scratch.Count] = count;
            heap[scratch.Unit] = unit;
            heap[scratch.Threshold] = threshold;
            heap[scratch.Rest] = rest;
            heap[step.Slot + OutcomeSlot.Rank] = count;
            heap[step.Slot + OutcomeSlot.Discarded] = Math.Sqrt(rest) * unit;
            heap[step.Slot + OutcomeSlot.Norm] = norm * unit;
        }
    }

    /// <summary>Row j of the basis is H₀·…·H_j applied to the j-th unit vector.</summary>
    public static void FormBasis(ArrayView<double> heap, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        int count = (int)heap[scratch.Count];
        for (int index = Group.IdxX; index < count; index += Group.DimX)
        {
            for (int row = 0; row < step.Rows; row++)
            {
                heap[step.B.At(index, row)] = row == index ? 1.0 : 0.0;
            }

            for (int k = index; k >= 0; k--)
            {
                long v = scratch.Reflector(k) + k;
                double tau = heap[scratch.PerStep + k];
                Reflect(heap, v, tau, step.B.At(index, k), step.B.ColumnStride, step.Rows - k);
            }
        }
    }

    /// <summary>
    /// Divides the matrix by its size if that is extreme, measures its columns, and returns the divisor.
    /// </summary>
    private static double Rescale(
        ArrayView<double> heap,
        ArrayView<double> shared,
        Instruction step,
        FactorScratch scratch
    )
    {
        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            double sum = 0;
            for (int row = 0; row < step.Rows; row++)
            {
                sum += Math.Abs(heap[step.A.At(row, column)]);
            }

            heap[scratch.PerColumn + column] = sum;
        }

        Group.Barrier();
        double size = GroupReduction.Sum(heap, shared, scratch.PerColumn, step.Columns);
        bool isExtreme = double.IsFinite(size) & (size > 0) & ((size < 1e-20) | (size > 1e20));
        double unit = isExtreme ? size : 1.0;
        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            double squares = 0;
            for (int row = 0; row < step.Rows; row++)
            {
                double entry = heap[step.A.At(row, column)] / unit;
                heap[step.A.At(row, column)] = entry;
                squares += entry * entry;
            }

            heap[scratch.PerColumn + column] = squares;
        }

        Group.Barrier();
        return unit;
    }

    private static void Eliminate(ArrayView<double> heap, Instruction step, FactorScratch scratch, int k)
    {
        // Every thread finds the same pivot.
        int pivot = 0;
        double squares = Eliminated;
        for (int column = 0; column < step.Columns; column++)
        {
            double candidate = heap[scratch.PerColumn + column];
            pivot = candidate > squares ? column : pivot;
            squares = Math.Max(squares, candidate);
        }

        double head = heap[step.A.At(k, pivot)];
        double diagonal = head < 0 ? Math.Sqrt(squares) : -Math.Sqrt(squares);
        double tau = squares < Negligible ? 0.0 : 1 / (squares - (diagonal * head));
        long v = scratch.Reflector(k);
        for (int row = k + Group.IdxX; row < step.Rows; row += Group.DimX)
        {
            heap[v + row] = row == k ? head - diagonal : heap[step.A.At(row, pivot)];
        }

        Group.Barrier();
        for (int column = Group.IdxX; column < step.Columns; column += Group.DimX)
        {
            if (column == pivot)
            {
                heap[scratch.PerStep + k] = tau;
                heap[scratch.PerColumn + column] = Eliminated;
                for (int row = k; row < scratch.Steps; row++)
                {
                    heap[step.A.At(row, column)] = row == k ? diagonal : 0.0;
                }
            }
            else if (heap[scratch.PerColumn + column] >= 0)
            {
                long x = step.A.At(k, column);
                heap[scratch.PerColumn + column] = Reflect(heap, v + k, tau, x, step.A.RowStride, step.Rows - k);
            }
        }

        Group.Barrier();
    }

    /// <summary>x −= τ·v·(vᵀ·x). Returns the squared norm of x without its first entry.</summary>
    public static double Reflect(ArrayView<double> heap, long v, double tau, long x, int stride, int length)
    {
        double product = 0;
        double squares = 0;
        for (int index = 0; index < length; index++)
        {
            product += heap[v + index] * heap[x + ((long)index * stride)];
        }

        product *= tau;
        heap[x] -= product * heap[v];
        for (int index = 1; index < length; index++)
        {
            double entry = heap[x + ((long)index * stride)] - (product * heap[v + index]);
            heap[x + ((long)index * stride)] = entry;
            squares += entry * entry;
        }

        return squares;
    }
}
