namespace Qtt.Devices.Cpu;

/// <summary>A strided view of pinned or native memory.</summary>
internal readonly unsafe struct NativeMatrix(double* data, int rows, int columns, nint rowStride, nint columnStride = 1)
{
    public readonly double* Data = data;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly nint RowStride = rowStride;
    public readonly nint ColumnStride = columnStride;

    public NativeMatrix Transposed => new(Data, Columns, Rows, ColumnStride, RowStride);

    public ref double this[int row, int column] => ref Data[(row * RowStride) + (column * ColumnStride)];

    /// <summary>On the CPU device, an offset counts doubles from address zero.</summary>
    public static double* Address(long offset) => (double*)(offset * sizeof(double));

    public static NativeMatrix Of(in DeviceMatrix matrix) =>
        new(Address(matrix.Offset), matrix.Rows, matrix.Columns, matrix.RowStride, matrix.ColumnStride);

    public double* Row(int row) => Data + (row * RowStride);

    public Span<double> RowSpan(int row) => new(Row(row), Columns);

    /// <summary>The squared norm of a matrix with contiguous rows.</summary>
    public double Squares()
    {
        double sum = 0;
        for (int row = 0; row < Rows; row++)
        {
            sum += Summed.Squares(RowSpan(row));
        }

        return sum;
    }

    public NativeMatrix Block(int row, int column, int rows, int columns) =>
        new(Data + (row * RowStride) + (column * ColumnStride), rows, columns, RowStride, ColumnStride);

    /// <summary>One part of a matrix in which each row is followed by its other parts.</summary>
    public NativeMatrix Part(int part, int parts) =>
        new(Row(part), Rows / parts, Columns, parts * RowStride, ColumnStride);

    public NativeMatrix Moved(long count) => new(Data + count, Rows, Columns, RowStride, ColumnStride);
}
