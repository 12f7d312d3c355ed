using System.Numerics.Tensors;

namespace Qtt.Devices.Cpu;

/// <summary>
/// A checked view of a managed array, for the products that the host does itself, such as evaluating a train.
/// </summary>
internal readonly struct HostMatrix
{
    public HostMatrix(double[] values, int rows, int columns)
        : this(values, 0, rows, columns, columns, 1) { }

    public HostMatrix(double[] values, int offset, int rows, int columns, int rowStride, int columnStride)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(offset | rows | columns | rowStride | columnStride);
        if (rows > 0 && columns > 0)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
                offset + ((rows - 1L) * rowStride) + ((columns - 1L) * columnStride),
                values.Length
            );
        }

        Values = values;
        Offset = offset;
        Rows = rows;
        Columns = columns;
        RowStride = rowStride;
        ColumnStride = columnStride;
    }

    public double[] Values { get; }

    public int Offset { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int RowStride { get; }

    public int ColumnStride { get; }

    public HostMatrix Transposed => new(Values, Offset, Columns, Rows, ColumnStride, RowStride);

    public ref double this[int row, int column] => ref Values[Offset + (row * RowStride) + (column * ColumnStride)];

    public static HostMatrix Zeros(int rows, int columns) => new(new double[checked(rows * columns)], rows, columns);

    public static HostMatrix Of(int rows, int columns, Func<int, int, double> entry)
    {
        HostMatrix matrix = Zeros(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                matrix[row, column] = entry(row, column);
            }
        }

        return matrix;
    }

    public static HostMatrix operator *(HostMatrix a, HostMatrix b)
    {
        HostMatrix c = Zeros(a.Rows, b.Columns);
        Multiply(a, b, c);
        return c;
    }

    /// <summary>C = A·B + β·C.</summary>
    public static void Multiply(HostMatrix a, HostMatrix b, HostMatrix c, double beta = 0, int threads = 1)
    {
        if (a.Rows != c.Rows || a.Columns != b.Rows || b.Columns != c.Columns)
        {
            throw new ArgumentException("The shapes do not match.");
        }

        ((CpuDevice)Device.Cpu).Multiply(a, b, c, beta, threads);
    }

    /// <summary>Adds a multiple of another matrix. Both have unit column stride.</summary>
    public void Add(HostMatrix other, double factor = 1)
    {
        for (int row = 0; row < Rows; row++)
        {
            TensorPrimitives.MultiplyAdd(other.Row(row), factor, Row(row), Row(row));
        }
    }

    /// <summary>A row of a matrix with unit column stride.</summary>
    public Span<double> Row(int row) => Values.AsSpan(Offset + (row * RowStride), Columns);

    public HostMatrix RowRange(int start, int count) =>
        new(Values, Offset + (start * RowStride), count, Columns, RowStride, ColumnStride);

    public HostMatrix ColumnRange(int start, int count) => Transposed.RowRange(start, count).Transposed;

    /// <summary>A dense copy of some rows and columns.</summary>
    public HostMatrix Picked(int[] rows, int[] columns)
    {
        HostMatrix source = this;
        return Of(rows.Length, columns.Length, (row, column) => source[rows[row], columns[column]]);
    }

    /// <summary>The same entries of a dense matrix in another shape.</summary>
    public HostMatrix Reshaped(int rows, int columns) => new(Values, Offset, rows, columns, columns, 1);
}
