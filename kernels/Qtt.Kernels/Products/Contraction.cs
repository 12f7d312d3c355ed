using Qtt.Devices.Jobs;

namespace Qtt.Kernels;

/// <summary>Small or thin products, straight from the heap.</summary>
internal static class Contraction
{
    public static void Run(Slab heap, Instruction step, Share share)
    {
        Operand a = new(step.A.Offset, step.A.RowStride, step.A.ColumnStride, step.StepA, 0);
        Operand b = new(step.B.Offset, step.B.RowStride, step.B.ColumnStride, step.StepB, 0);
        Operand c = new(step.C.Offset, step.C.RowStride, step.C.ColumnStride, step.StepC, 0);
        Run(
            heap,
            new Product(a, b, c, step.Rows, step.Depth, step.Columns, step.Count, 1, step.Alpha),
            step.Beta,
            share
        );
    }

    /// <summary>
    /// Adds β·C. Each thread sums two rows of two columns, which lie half the width apart so that neighbours read
    /// neighbouring entries of B. A row or a column without a partner is summed twice, and stored once.
    /// </summary>
    public static void Run(Slab heap, Product product, double beta, Share share)
    {
        int down = (product.Rows + 1) >> 1;
        int across = (product.Columns + 1) >> 1;
        int tasks = product.Outer * product.Inner * down * across;
        for (long task = share.FirstTask; task < tasks; task += share.Threads)
        {
            int column = (int)task % across;
            int line = (int)task / across;
            int row = 2 * (line % down);
            int inner = line / down % product.Inner;
            int outer = line / down / product.Inner;
            bool hasLower = row + 1 < product.Rows;
            bool hasRight = column + across < product.Columns;
            long a = At(product.A, inner, outer, row, 0);
            long b = At(product.B, inner, outer, 0, column);
            long toLower = hasLower ? product.A.RowStride : 0;
            long toRight = hasRight ? across * product.B.ColumnStride : 0;
            Quad sums = default;
            for (int left = product.Depth; left > 0; left--, a += product.A.ColumnStride, b += product.B.RowStride)
            {
                double upper = heap[a];
                double lower = heap[a + toLower];
                double first = heap[b];
                double second = heap[b + toRight];
                sums = sums.Plus(new Quad(upper * first, upper * second, lower * first, lower * second));
            }

            long c = At(product.C, inner, outer, row, column);
            long right = c + (across * product.C.ColumnStride);
            Store(heap, c, product.Alpha * sums.A, beta);
            StoreIf(hasRight, heap, right, product.Alpha * sums.B, beta);
            StoreIf(hasLower, heap, c + product.C.RowStride, product.Alpha * sums.C, beta);
            StoreIf(hasLower & hasRight, heap, right + product.C.RowStride, product.Alpha * sums.D, beta);
        }
    }

    /// <summary>With a β of zero, what was there is not read, since it may be NaN.</summary>
    public static void Store(Slab heap, long at, double value, double beta) =>
        heap[at] = beta == 0 ? value : value + (beta * heap[at]);

    private static void StoreIf(bool exists, Slab heap, long at, double value, double beta)
    {
        if (exists)
        {
            Store(heap, at, value, beta);
        }
    }

    // An operand spans one allocation, which has fewer than 2³¹ entries.
    private static long At(Operand operand, int inner, int outer, int row, int column) =>
        operand.Offset
        + (
            (inner * operand.InnerStep)
            + (outer * operand.OuterStep)
            + (row * operand.RowStride)
            + (column * operand.ColumnStride)
        );
}
