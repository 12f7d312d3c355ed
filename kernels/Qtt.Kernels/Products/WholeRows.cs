using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>Operations on a matrix row by row.</summary>
internal static class WholeRows
{
    // A thread sums about so many entries of a row.
    private const int EntriesOfLane = 8;

    /// <summary>How many of a group's threads share a row.</summary>
    public static int LanesFor(int columns, int threads) => Math.Max(1, Math.Min(threads, columns / EntriesOfLane));

    /// <summary>C's entry i gets the product of row i of A and of B, plus Beta times itself.</summary>
    public static void Dot(Slab heap, Slab shared, Instruction step, Share share)
    {
        int lanes = LanesFor(step.Columns, Group.DimX);
        int atOnce = Group.DimX / lanes;
        int lane = Group.IdxX % lanes;
        for (long first = (long)share.Part * atOnce; first < step.Rows; first += (long)share.Parts * atOnce)
        {
            long row = first + (Group.IdxX / lanes);
            bool hasRow = (Group.IdxX < atOnce * lanes) & (row < step.Rows);
            int end = hasRow ? step.Columns : 0;
            double sum = 0;
            for (int column = lane; column < end; column += lanes)
            {
                sum += heap[step.A.At(row, column)] * heap[step.B.At(row, column)];
            }

            shared[Group.IdxX] = sum;
            Group.Barrier();
            if (hasRow & (lane == 0))
            {
                for (int other = 1; other < lanes; other++)
                {
                    sum += shared[Group.IdxX + other];
                }

                Contraction.Store(heap, step.C.Offset + row, sum, step.Beta);
            }

            Group.Barrier();
        }
    }

    /// <summary>C gets A's rows, each times its <see cref="LongRows.Weight"/> under the limit Alpha.</summary>
    public static void Weigh(Slab heap, Instruction step)
    {
        for (int row = Group.IdxX; row < step.Rows; row += Group.DimX)
        {
            double square = 0;
            for (int column = 0; column < step.Columns; column++)
            {
                double entry = heap[step.A.At(row, column)];
                square += entry * entry;
            }

            double weight = LongRows.Weight(square, step.Alpha);
            for (int column = 0; column < step.Columns; column++)
            {
                heap[step.C.At(row, column)] = weight * heap[step.A.At(row, column)];
            }
        }
    }

    /// <summary>
    /// Copies the rows of A whose numbers are in B to the rows of C, and zeros for a negative number. Blocks are dealt
    /// to the parts as a product's are.
    /// </summary>
    public static void Pick(Slab heap, Instruction step, Share share)
    {
        long across = (long)step.ColumnParts * Tiles.Side;
        long down = (long)(share.Parts / step.ColumnParts) * Tiles.Side;
        for (long left = (long)(share.Part % step.ColumnParts) * Tiles.Side; left < step.Columns; left += across)
        {
            for (long top = (long)(share.Part / step.ColumnParts) * Tiles.Side; top < step.Rows; top += down)
            {
                for (int index = Group.IdxX; index < Tiles.Side * Tiles.Side; index += Group.DimX)
                {
                    long row = top + (index >> 5);
                    long column = left + (index & (Tiles.Side - 1));
                    if ((row < step.Rows) & (column < step.Columns))
                    {
                        long number = (long)heap[step.B.Offset + row];
                        heap[step.C.At(row, column)] = number < 0 ? 0.0 : heap[step.A.At(number, column)];
                    }
                }
            }
        }
    }
}
