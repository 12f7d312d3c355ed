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
    public static void Multiply(in NativeMatrix a, in NativeMatrix b, in NativeMatrix c, double alpha, double beta, in Repeat repeat, int threads)
    {
        Debug.Assert(a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns);
        if (c.ColumnStride != 1 && c.Columns > 1)
        {
            Debug.Assert(c.RowStride == 1 || c.Rows == 1);
            NativeMatrix flipped = new(c.Data, c.Columns, c.Rows, c.ColumnStride);
            Multiply(b.Transposed, a.Transposed, flipped, alpha, beta, new Repeat(repeat.Count, repeat.StepB, repeat.StepA, repeat.StepC), threads);
        }
        else if (threads > 1 && 2.0 * c.Rows * c.Columns * a.Columns * repeat.Count > Threads.WorthwhileFlops)
        {
            InParallel(a, b, c, alpha, beta, repeat, threads);
        }
        else if ((b.ColumnStride != 1 && b.Columns > 1) || (c.Rows >= RowsWorthPacking && b.Rows * b.RowStride > DoublesInL1))
        {
            Packed(a, b, c, alpha, beta, repeat);
        }
        else
        {
            // The sums are blocked as in the packed route, so that how a product is split changes no bit of it.
            for (int column = 0, width; column < c.Columns; column += width)
            {
                width = TileWidth(c.Columns - column);
                for (int start = 0; start == 0 || start < a.Columns; start += Depth)
                {
                    int depth = Math.Min(Depth, a.Columns - start);
                    Tile(a.Block(0, start, a.Rows, depth), b.Block(start, column, depth, width), c.Block(0, column, c.Rows, width), alpha, start == 0 ? beta : 1, repeat);
                }
            }
        }
    }

    /// <summary>A tile of one vector has too few sums to hide their latency, so the last four vectors go as two and two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TileWidth(int columnsLeft) => columnsLeft <= TileColumns ? columnsLeft : columnsLeft <= 4 * TSimd.Lanes ? 2 * TSimd.Lanes : TileColumns;

    private static void InParallel(NativeMatrix a, NativeMatrix b, NativeMatrix c, double alpha, double beta, Repeat repeat, int threads)
    {
        if (repeat.Count >= 2 * threads || repeat.Count % threads == 0)
        {
            Threads.Split(repeat.Count, 1, threads, (start, count) => Multiply(
                a.Moved((long)start * repeat.StepA), b.Moved((long)start * repeat.StepB), c.Moved((long)start * repeat.StepC), alpha, beta, repeat with { Count = count }, 1));
        }
        else if (c.Rows >= c.Columns)
        {
            Threads.Split(c.Rows, 4, threads, (start, count) => Multiply(
                a.Block(start, 0, count, a.Columns), b, c.Block(start, 0, count, c.Columns), alpha, beta, repeat, 1));
        }
        else
        {
            Threads.Split(c.Columns, TileColumns, threads, (start, count) => Multiply(
                a, b.Block(0, start, b.Rows, count), c.Block(0, start, c.Rows, count), alpha, beta, repeat, 1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Packed(in NativeMatrix a, in NativeMatrix b, in NativeMatrix c, double alpha, double beta, in Repeat repeat)
    {
        double* space = stackalloc double[(Depth * TileColumns) + 8];
        double* aligned = (double*)(((nint)space + 63) & ~63);

        // Repeats that share B share its packing.
        Repeat inner = repeat.StepB == 0 ? repeat : Repeat.Once;
        for (long copy = 0; copy < repeat.Count; copy += inner.Count)
        {
            NativeMatrix left = a.Moved(copy * repeat.StepA), right = b.Moved(copy * repeat.StepB), target = c.Moved(copy * repeat.StepC);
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
                        Tile(left.Block(row, start, height, depth), panel, target.Block(row, column, height, panel.Columns), alpha, start == 0 ? beta : 1, inner);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tile(in NativeMatrix a, in NativeMatrix b, in NativeMatrix c, double alpha, double beta, in Repeat repeat)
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
