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
    /// Adds β·C. Each thread sums two rows of one column, so neighbours read neighbouring entries of B.
    /// </summary>
    public static void Run(Slab heap, Product product, double beta, Share share)
    {
        int pairs = (product.Rows + 1) >> 1;
        int tasks = product.Outer * product.Inner * pairs * product.Columns;
        for (long task = share.FirstTask; task < tasks; task += share.Threads)
        {
            int column = (int)task % product.Columns;
            int line = (int)task / product.Columns;
            int row = 2 * (line % pairs);
            int inner = line / pairs % product.Inner;
            int outer = line / pairs / product.Inner;

            // A last row without a partner is summed twice, and stored once.
            bool hasPartner = row + 1 < product.Rows;
            long toPartner = hasPartner ? product.A.RowStride : 0;
            long a = At(product.A, inner, outer) + ((long)row * product.A.RowStride);
            long b = At(product.B, inner, outer) + ((long)column * product.B.ColumnStride);
            double first = 0;
            double second = 0;
            for (int left = product.Depth; left > 0; left--, a += product.A.ColumnStride, b += product.B.RowStride)
            {
                double entry = heap[b];
                first += heap[a] * entry;
                second += heap[a + toPartner] * entry;
            }

            long c = At(product.C, inner, outer) + ((long)row * product.C.RowStride);
            c += (long)column * product.C.ColumnStride;
            Store(heap, c, product.Alpha * first, beta);
            if (hasPartner)
            {
                Store(heap, c + product.C.RowStride, product.Alpha * second, beta);
            }
        }
    }

    /// <summary>With a β of zero, what was there is not read, since it may be NaN.</summary>
    public static void Store(Slab heap, long at, double value, double beta) =>
        heap[at] = beta == 0 ? value : value + (beta * heap[at]);

    // An operand spans one allocation, which has fewer than 2³¹ entries.
    private static long At(Operand operand, int inner, int outer) =>
        operand.Offset + ((inner * operand.InnerStep) + (outer * operand.OuterStep));
}
