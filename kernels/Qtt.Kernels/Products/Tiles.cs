using ILGPU;

namespace Qtt.Kernels;

/// <summary>Rows of the heap in two runs: from row Split on, they lie Gap further.</summary>
internal readonly record struct TwoRuns(HeapMatrix Matrix, int Split, long Gap)
{
    public static TwoRuns One(HeapMatrix matrix) => new(matrix, 0, 0);

    public long At(int row, int column) => Matrix.At(row, column) + (row >= Split ? Gap : 0);
}

/// <summary>Three square tiles in shared memory, and the product Sums += Left·Rightᵀ.</summary>
internal static class Tiles
{
    public const int Side = 32;

    // An odd stride keeps a column of a tile out of any one memory bank.
    public const int Stride = Side + 1;
    public const int Left = 0;
    public const int Right = Side * Stride;
    public const int Sums = 2 * Right;
    public const int End = 3 * Right;

    private const int Half = Side / 2;

    /// <summary>
    /// Fills a tile, with zeros past the rows and columns given. Reads follow the source's unit stride.
    /// </summary>
    public static void Load(Slab heap, Slab shared, int tile, TwoRuns source, int rows, int columns, bool transposed)
    {
        bool byRows = source.Matrix.ColumnStride == 1;
        for (int index = Group.IdxX; index < Side * Side; index += Group.DimX)
        {
            int i = byRows ? index >> 5 : index & (Side - 1);
            int j = byRows ? index & (Side - 1) : index >> 5;
            double entry = (i < rows) & (j < columns) ? heap[source.At(i, j)] : 0.0;
            shared[(long)(tile + (transposed ? (j * Stride) + i : (i * Stride) + j))] = entry;
        }
    }

    /// <summary>target = α·Sums + β·target.</summary>
    public static void Store(Slab heap, Slab shared, TwoRuns target, int rows, int columns, double alpha, double beta)
    {
        bool byRows = target.Matrix.ColumnStride == 1;
        for (int index = Group.IdxX; index < Side * Side; index += Group.DimX)
        {
            int i = byRows ? index >> 5 : index & (Side - 1);
            int j = byRows ? index & (Side - 1) : index >> 5;
            if ((i < rows) & (j < columns))
            {
                Contraction.Store(heap, target.At(i, j), alpha * shared[(long)(Sums + (i * Stride) + j)], beta);
            }
        }
    }

    /// <summary>A thread takes two rows of each tile. The right one may be the left one again.</summary>
    public static void Accumulate(Slab shared, int right, int depth, bool isFirst)
    {
        Group.Barrier();
        for (int task = Group.IdxX; task < Half * Half; task += Group.DimX)
        {
            long row = (task >> 4) * Stride;
            long column = task & (Half - 1);
            long toRight = right + (column * Stride) - row;
            Quad sums = default;
            for (long at = row; at < row + depth; at += 4)
            {
                Quad upper = shared.QuadAt(at);
                Quad lower = shared.QuadAt(at + (Half * Stride));
                Quad first = shared.QuadAt(at + toRight);
                Quad second = shared.QuadAt(at + toRight + (Half * Stride));
                sums = sums.Plus(new Quad(upper.Dot(first), upper.Dot(second), lower.Dot(first), lower.Dot(second)));
            }

            long place = Sums + row + column;
            double beta = isFirst ? 0.0 : 1.0;
            Contraction.Store(shared, place, sums.A, beta);
            Contraction.Store(shared, place + Half, sums.B, beta);
            Contraction.Store(shared, place + (Half * Stride), sums.C, beta);
            Contraction.Store(shared, place + (Half * Stride) + Half, sums.D, beta);
        }

        Group.Barrier();
    }
}
