using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// Repeated products by one group, through tiles in shared memory. Global reads and writes follow each matrix's unit
/// stride.
/// </summary>
internal static class TiledContraction
{
    public const int Side = 32;

    // An odd stride keeps a column of a tile out of any one memory bank.
    private const int Stride = Side + 1;
    private const int TileLength = Side * Stride;
    private const int Left = 0;
    private const int Right = TileLength;
    private const int Sums = 2 * TileLength;

    /// <summary>25 kB, within the 32 kB that OpenCL promises and the 48 kB that CUDA does.</summary>
    public const int SharedLength = 3 * TileLength;

    public static void Run(ArrayView<double> heap, ArrayView<double> shared, Instruction step)
    {
        int across = (step.Columns + Side - 1) / Side;
        int down = (step.Rows + Side - 1) / Side;
        for (int tile = 0; tile < step.Count * down * across; tile++)
        {
            int copy = tile / (down * across);
            int row = tile / across % down * Side;
            int column = tile % across * Side;
            int rows = Math.Min(Side, step.Rows - row);
            int columns = Math.Min(Side, step.Columns - column);
            for (int inner = 0; inner < step.Depth; inner += Side)
            {
                int depth = Math.Min(Side, step.Depth - inner);
                Load(heap, shared, Left, step.A, step.A.At(row, inner) + ((long)copy * step.StepA), rows, depth);
                Load(heap, shared, Right, step.B, step.B.At(inner, column) + ((long)copy * step.StepB), depth, columns);
                Group.Barrier();
                Accumulate(shared, depth, inner == 0);
                Group.Barrier();
            }

            for (int index = Group.IdxX; index < Side * Side; index += Group.DimX)
            {
                int i = RowOf(step.C, index);
                int j = ColumnOf(step.C, index);
                if ((i < rows) & (j < columns))
                {
                    long at = step.C.At(row + i, column + j) + ((long)copy * step.StepC);
                    double sum = step.Alpha * shared[Sums + (i * Stride) + j];
                    heap[at] = step.Beta == 0 ? sum : sum + (step.Beta * heap[at]);
                }
            }

            Group.Barrier();
        }
    }

    private static int RowOf(HeapMatrix matrix, int index) => matrix.ColumnStride == 1 ? index / Side : index % Side;

    private static int ColumnOf(HeapMatrix matrix, int index) => matrix.ColumnStride == 1 ? index % Side : index / Side;

    private static void Load(
        ArrayView<double> heap,
        ArrayView<double> shared,
        int tile,
        HeapMatrix matrix,
        long start,
        int rows,
        int columns
    )
    {
        for (int index = Group.IdxX; index < Side * Side; index += Group.DimX)
        {
            int i = RowOf(matrix, index);
            int j = ColumnOf(matrix, index);
            bool isInside = (i < rows) & (j < columns);
            shared[tile + (i * Stride) + j] = isInside
                ? heap[start + ((long)i * matrix.RowStride) + ((long)j * matrix.ColumnStride)]
                : 0.0;
        }
    }

    /// <summary>A thread takes four rows of a column at a time.</summary>
    private static void Accumulate(ArrayView<double> shared, int depth, bool first)
    {
        for (int task = Group.IdxX; task < Side * Side / 4; task += Group.DimX)
        {
            int top = task / Side * 4 * Stride;
            int column = task % Side;
            int at = Sums + top + column;
            double sum0 = 0;
            double sum1 = 0;
            double sum2 = 0;
            double sum3 = 0;
            for (int inner = 0; inner < depth; inner++)
            {
                double entry = shared[Right + (inner * Stride) + column];
                sum0 += shared[Left + top + inner] * entry;
                sum1 += shared[Left + top + Stride + inner] * entry;
                sum2 += shared[Left + top + (2 * Stride) + inner] * entry;
                sum3 += shared[Left + top + (3 * Stride) + inner] * entry;
            }

            shared[at] = first ? sum0 : shared[at] + sum0;
            shared[at + Stride] = first ? sum1 : shared[at + Stride] + sum1;
            shared[at + (2 * Stride)] = first ? sum2 : shared[at + (2 * Stride)] + sum2;
            shared[at + (3 * Stride)] = first ? sum3 : shared[at + (3 * Stride)] + sum3;
        }
    }
}
