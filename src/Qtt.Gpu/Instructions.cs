using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>Writes operations as instructions, and cuts large ones into parts for many groups.</summary>
internal static class Instructions
{
    // Enough groups to fill any card, and far below the grid limits of CUDA and OpenCL.
    private const int MostParts = 2048;

    public static HeapMatrix InHeap(in DeviceMatrix matrix) => new() { Offset = matrix.Offset, RowStride = matrix.RowStride, ColumnStride = matrix.ColumnStride };

    public static HeapMatrix From(this HeapMatrix matrix, int row, int column, long moved = 0) => matrix with { Offset = matrix.At(row, column) + moved };

    /// <summary>An instruction on three matrices, sized by C and by A's columns.</summary>
    public static Instruction On(OperationCode code, in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix c, double alpha) =>
        new() { Code = code, A = InHeap(a), B = InHeap(b), C = InHeap(c), Rows = c.Rows, Columns = c.Columns, Depth = a.Columns, Alpha = alpha, Count = 1 };

    public static double Flops(in Instruction step) => step.Code switch
    {
        OperationCode.Contract or OperationCode.ContractTiled => 2.0 * step.Rows * step.Columns * step.Depth * step.Count,
        OperationCode.Interpolate => 4.0 * step.Rows * step.Columns * step.Count,
        OperationCode.Gather => 2.0 * step.Rows * step.Columns * step.Depth,
        OperationCode.Rotate => 30.0 * (step.Rows + step.Columns) * Math.Pow(Math.Min(step.Rows, step.Columns), 2),
        _ => 4.0 * step.Rows * step.Columns * Math.Min(step.Rows, step.Columns),
    };

    /// <summary>Ranges that cover a length: as short as the grain, unless that would make too many.</summary>
    public static IEnumerable<(int Start, int Length)> Ranges(int length, int grain, int most = MostParts)
    {
        long size = Math.Max(1, (length + ((long)grain * most) - 1) / ((long)grain * most)) * grain;
        for (long start = 0; start < length; start += size)
        {
            yield return ((int)start, (int)Math.Min(size, length - start));
        }
    }

    /// <summary>A product as independent ones, each with a block of C for some of the repeats.</summary>
    public static Stage SpreadProduct(Instruction whole, int side)
    {
        (int Start, int Length)[] copies = [.. Ranges(whole.Count, 1)], rows = [.. Ranges(whole.Rows, side, Math.Max(1, MostParts / 32 / copies.Length))];
        return Stage.Of(
            from copy in copies
            from row in rows
            from column in Ranges(whole.Columns, side, Math.Max(1, MostParts / copies.Length / rows.Length))
            select new[]
            {
                whole with
                {
                    A = whole.A.From(row.Start, 0, (long)copy.Start * whole.StepA),
                    B = whole.B.From(0, column.Start, (long)copy.Start * whole.StepB),
                    C = whole.C.From(row.Start, column.Start, (long)copy.Start * whole.StepC),
                    Rows = row.Length,
                    Columns = column.Length,
                    Count = copy.Length,
                },
            });
    }

    public static Stage SpreadInterpolation(Instruction whole, int side) => Stage.Of(
        from row in Ranges(whole.Rows, side, 32)
        from column in Ranges(whole.Columns, Math.Max(1, side / 4), MostParts / 32)
        select new[] { whole with { A = whole.A.From(row.Start, 0), B = whole.B.From(0, column.Start), C = whole.C.From(row.Start, column.Start), Rows = row.Length, Columns = column.Length } });
}
