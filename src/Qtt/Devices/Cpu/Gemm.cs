using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>C = α·A·B + β·C for any strides: cache blocking and packing around the register tile.</summary>
[SkipLocalsInit]
internal static unsafe class Gemm<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // A packed panel of B, Depth by one tile, stays in L1; RowBlock by Depth of A stays in L2.
    private const int Depth = 160;
    private const int RowBlock = 256;

    // Packing pays once a panel serves this many rows and B's own rows would not share L1.
    private const int RowsWorthPacking = 24;
    private const int DoublesInL1 = 4096;

    private static int TileColumns => 3 * TSimd.Lanes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(
        in NativeMatrix a,
        in NativeMatrix b,
        in NativeMatrix c,
        double alpha,
        double beta,
        in Repeat repeat,
        int threads
    )
    {
        Debug.Assert(a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns);
        if (HasScatteredRows(c))
        {
            Debug.Assert(c.RowStride == 1 || c.Rows == 1);
            NativeMatrix flipped = new(c.Data, c.Columns, c.Rows, c.ColumnStride);
            Repeat swapped = new(repeat.Count, repeat.StepB, repeat.StepA, repeat.StepC);
            Multiply(b.Transposed, a.Transposed, flipped, alpha, beta, swapped, threads);
        }
        else if (threads > 1 && 2.0 * c.Rows * c.Columns * a.Columns * repeat.Count > Threads.WorthwhileFlops)
        {
            InParallel(a, b, c, alpha, beta, repeat, threads);
        }
        else if (HasScatteredRows(b) || (c.Rows >= RowsWorthPacking && b.Rows * b.RowStride > DoublesInL1))
        {
            Packed(a, b, c, alpha, beta, repeat);
        }
        else
        {
            Direct(a, b, c, alpha, beta, repeat);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasScatteredRows(in NativeMatrix matrix) => matrix.ColumnStride != 1 && matrix.Columns > 1;

    /// <summary>
    /// A tile of one vector has too few sums to hide their latency, so the last four vectors go as two and two.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TileWidth(int columnsLeft)
    {
        if (columnsLeft <= TileColumns)
        {
            return columnsLeft;
        }

        return columnsLeft <= 4 * TSimd.Lanes ? 2 * TSimd.Lanes : TileColumns;
    }

    private static void InParallel(
        NativeMatrix a,
        NativeMatrix b,
        NativeMatrix c,
        double alpha,
        double beta,
        Repeat repeat,
        int threads
    )
    {
        if (repeat.Count >= 2 * threads || repeat.Count % threads == 0)
        {
            Threads.Split(repeat.Count, 1, threads, MultiplyCopies);
        }
        else if (c.Rows >= c.Columns)
        {
            Threads.Split(c.Rows, 4, threads, MultiplyRows);
        }
        else
        {
            Threads.Split(c.Columns, TileColumns, threads, MultiplyColumns);
        }

        void MultiplyCopies(int start, int count)
        {
            NativeMatrix left = a.Moved((long)start * repeat.StepA);
            NativeMatrix right = b.Moved((long)start * repeat.StepB);
            NativeMatrix target = c.Moved((long)start * repeat.StepC);
            Multiply(left, right, target, alpha, beta, repeat with { Count = count }, 1);
        }

        void MultiplyRows(int start, int count)
        {
            NativeMatrix left = a.Block(start, 0, count, a.Columns);
            NativeMatrix target = c.Block(start, 0, count, c.Columns);
            Multiply(left, b, target, alpha, beta, repeat, 1);
        }

        void MultiplyColumns(int start, int count)
        {
            NativeMatrix right = b.Block(0, start, b.Rows, count);
            NativeMatrix target = c.Block(0, start, c.Rows, count);
            Multiply(a, right, target, alpha, beta, repeat, 1);
        }
    }

    /// <summary>
    /// The sums are blocked as in the packed route, so that how a product is split changes no bit of it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Direct(
        in NativeMatrix a,
        in NativeMatrix b,
        in NativeMatrix c,
        double alpha,
        double beta,
        in Repeat repeat
    )
    {
        int column = 0;
        while (column < c.Columns)
        {
            int width = TileWidth(c.Columns - column);

            // An empty sum takes one pass too, which scales C.
            for (int start = 0; start == 0 || start < a.Columns; start += Depth)
            {
                int depth = Math.Min(Depth, a.Columns - start);
                NativeMatrix left = a.Block(0, start, a.Rows, depth);
                NativeMatrix right = b.Block(start, column, depth, width);
                NativeMatrix target = c.Block(0, column, c.Rows, width);
                Tile(left, right, target, alpha, start == 0 ? beta : 1, repeat);
            }

            column += width;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Packed(
        in NativeMatrix a,
        in NativeMatrix b,
        in NativeMatrix c,
        double alpha,
        double beta,
        in Repeat repeat
    )
    {
        double* space = stackalloc double[(Depth * TileColumns) + 8];
        double* aligned = (double*)(((nint)space + 63) & ~63);

        // Repeats that share B share its packing.
        Repeat inner = repeat.StepB == 0 ? repeat : Repeat.Once;
        for (long copy = 0; copy < repeat.Count; copy += inner.Count)
        {
            NativeMatrix left = a.Moved(copy * repeat.StepA);
            NativeMatrix right = b.Moved(copy * repeat.StepB);
            NativeMatrix target = c.Moved(copy * repeat.StepC);
            for (int start = 0; start < a.Columns; start += Depth)
            {
                int depth = Math.Min(Depth, a.Columns - start);
                for (int row = 0; row < c.Rows; row += RowBlock)
                {
                    int height = Math.Min(RowBlock, c.Rows - row);
                    for (int column = 0; column < c.Columns; column += TileWidth(c.Columns - column))
                    {
                        NativeMatrix panel = new(aligned, depth, TileWidth(c.Columns - column), TileColumns);
                        Vectors<TSimd, TVector>.Copy(right.Block(start, column, depth, panel.Columns), panel);
                        NativeMatrix band = left.Block(row, start, height, depth);
                        NativeMatrix tile = target.Block(row, column, height, panel.Columns);
                        Tile(band, panel, tile, alpha, start == 0 ? beta : 1, inner);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tile(
        in NativeMatrix a,
        in NativeMatrix b,
        in NativeMatrix c,
        double alpha,
        double beta,
        in Repeat repeat
    )
    {
        if (c.Columns <= TSimd.Lanes)
        {
            GemmTile<TSimd, TVector, OneVector>.Multiply(a, b, c, alpha, beta, repeat);
        }
        else if (c.Columns <= 2 * TSimd.Lanes)
        {
            GemmTile<TSimd, TVector, TwoVectors>.Multiply(a, b, c, alpha, beta, repeat);
        }
        else if (c.Columns < TileColumns)
        {
            GemmTile<TSimd, TVector, ThreeVectors>.Multiply(a, b, c, alpha, beta, repeat);
        }
        else
        {
            GemmTile<TSimd, TVector, FullTile>.Multiply(a, b, c, alpha, beta, repeat);
        }
    }
}
