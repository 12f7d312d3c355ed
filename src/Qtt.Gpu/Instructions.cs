using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>Writes operations as instructions, and cuts large ones into parts for many groups.</summary>
internal static class Instructions
{
    // Enough groups to fill any card, and far below the grid limits of CUDA and OpenCL.
    private const int MostParts = 2048;

    public static HeapMatrix InHeap(in DeviceMatrix matrix) =>
        new()
        {
            Offset = matrix.Offset,
            RowStride = matrix.RowStride,
            ColumnStride = matrix.ColumnStride,
        };

    public static HeapMatrix From(this HeapMatrix matrix, int row, int column) =>
        matrix with
        {
            Offset = matrix.At(row, column),
        };

    /// <summary>An instruction on three matrices, sized by C and by A's columns.</summary>
    public static Instruction On(
        OperationCode code,
        in DeviceMatrix a,
        in DeviceMatrix b,
        in DeviceMatrix c,
        double alpha
    ) =>
        new()
        {
            Code = code,
            A = InHeap(a),
            B = InHeap(b),
            C = InHeap(c),
            Rows = c.Rows,
            Columns = c.Columns,
            Depth = a.Columns,
            Alpha = alpha,
            Count = 1,
        };

    public static double Flops(in Instruction step)
    {
        double entries = (double)step.Rows * step.Columns;
        int shorterSide = Math.Min(step.Rows, step.Columns);
        return step.Code switch
        {
            OperationCode.Contract or OperationCode.ContractTiled => 2 * entries * step.Depth * step.Count,
            OperationCode.Interpolate => 4 * entries * step.Count,
            OperationCode.Gather => 2 * entries * step.Depth,
            OperationCode.Rotate => 30.0 * (step.Rows + step.Columns) * Math.Pow(shorterSide, 2),
            _ => 4 * entries * shorterSide,
        };
    }

    /// <summary>Ranges that cover a length: as short as the grain, unless that would make too many.</summary>
    public static IEnumerable<(int Start, int Length)> Ranges(int length, int grain, int most = MostParts)
    {
        long finestCover = (long)grain * most;
        long size = Math.Max(1, (length + finestCover - 1) / finestCover) * grain;
        for (long start = 0; start < length; start += size)
        {
            yield return ((int)start, (int)Math.Min(size, length - start));
        }
    }

    /// <summary>A product as independent ones, each with a block of C for some of the repeats.</summary>
    public static Stage SpreadProduct(Instruction whole, int side)
    {
        (int Start, int Length)[] copies = [.. Ranges(whole.Count, 1)];
        int mostRowParts = Math.Max(1, MostParts / 32 / copies.Length);
        (int Start, int Length)[] rows = [.. Ranges(whole.Rows, side, mostRowParts)];
        int mostColumnParts = Math.Max(1, MostParts / copies.Length / rows.Length);
        return Stage.Of(
            from copy in copies
            from row in rows
            from column in Ranges(whole.Columns, side, mostColumnParts)
            select new[] { Repeats(Block(whole, row, column), copy) }
        );
    }

    public static Stage SpreadInterpolation(Instruction whole, int side) =>
        Stage.Of(
            from row in Ranges(whole.Rows, side, 32)
            from column in Ranges(whole.Columns, Math.Max(1, side / 4), MostParts / 32)
            select new[] { Block(whole, row, column) }
        );

    /// <summary>The instruction for a block of C, which needs only those rows of A and those columns of B.</summary>
    private static Instruction Block(
        in Instruction whole,
        (int Start, int Length) rows,
        (int Start, int Length) columns
    ) =>
        whole with
        {
            A = whole.A.From(rows.Start, 0),
            B = whole.B.From(0, columns.Start),
            C = whole.C.From(rows.Start, columns.Start),
            Rows = rows.Length,
            Columns = columns.Length,
        };

    private static Instruction Repeats(Instruction product, (int Start, int Length) copies)
    {
        product.A.Offset += (long)copies.Start * product.StepA;
        product.B.Offset += (long)copies.Start * product.StepB;
        product.C.Offset += (long)copies.Start * product.StepC;
        product.Count = copies.Length;
        return product;
    }
}
