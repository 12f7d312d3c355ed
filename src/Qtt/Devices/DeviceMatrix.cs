using System.Diagnostics;

namespace Qtt.Devices;

/// <summary>A view of device memory: entry (i, j) is the double at Offset + i·RowStride + j·ColumnStride.</summary>
internal readonly record struct DeviceMatrix(long Offset, int Rows, int Columns, int RowStride, int ColumnStride)
{
    public DeviceMatrix Transposed => new(Offset, Columns, Rows, ColumnStride, RowStride);

    public DeviceMatrix Diagonal => new(Offset, Math.Min(Rows, Columns), 1, RowStride + ColumnStride, 1);

    public int Count => Rows * Columns;

    public bool IsDense => (ColumnStride == 1 || Columns == 1) && (RowStride == Columns || Rows == 1);

    public static DeviceMatrix Dense(long offset, int rows, int columns) => new(offset, rows, columns, columns, 1);

    public DeviceMatrix RowRange(int start, int count)
    {
        Debug.Assert(start >= 0 && count >= 0 && start + count <= Rows);
        return new(Offset + ((long)start * RowStride), count, Columns, RowStride, ColumnStride);
    }

    public DeviceMatrix ColumnRange(int start, int count)
    {
        Debug.Assert(start >= 0 && count >= 0 && start + count <= Columns);
        return new(Offset + ((long)start * ColumnStride), Rows, count, RowStride, ColumnStride);
    }

    /// <summary>The leading entries of a dense matrix in another shape.</summary>
    public DeviceMatrix Reshaped(int rows, int columns)
    {
        Debug.Assert(IsDense && rows * columns <= Count);
        return Dense(Offset, rows, columns);
    }
}
