using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Tests;

/// <summary>A device matrix between NaN sentinels: a stray read poisons the result, and a stray write is seen.</summary>
internal sealed class GuardedMatrix
{
    private const int Guard = 40;

    private readonly Workspace workspace;
    private readonly DeviceMatrix memory;

    /// <param name="workspace">Where it lives.</param>
    /// <param name="values">Its entries.</param>
    /// <param name="byColumns">Whether it is stored transposed.</param>
    /// <param name="gap">The sentinels between one stored row and the next.</param>
    public GuardedMatrix(Workspace workspace, Matrix<double> values, bool byColumns = false, int gap = 0)
    {
        this.workspace = workspace;
        (int rows, int columns) = (values.RowCount, values.ColumnCount);
        int stride = (byColumns ? rows : columns) + gap;
        double[] image = new double[(2 * Guard) + (stride * (byColumns ? columns : rows))];
        Array.Fill(image, double.NaN);
        View = new DeviceMatrix(Guard, rows, columns, byColumns ? 1 : stride, byColumns ? stride : 1);
        foreach ((int row, int column, double value) in values.EnumerateIndexed())
        {
            image[Guard + (row * View.RowStride) + (column * View.ColumnStride)] = value;
        }

        memory = workspace.Upload(image, 1, image.Length);
        View = View with { Offset = memory.Offset + Guard };
    }

    public DeviceMatrix View { get; }

    public static GuardedMatrix Undefined(Workspace workspace, int rows, int columns) => new(workspace, Matrix<double>.Build.Dense(rows, columns, double.NaN));

    /// <summary>The entries, after checking that every sentinel is intact.</summary>
    public Matrix<double> Read()
    {
        double[] image = workspace.Download(memory);
        Matrix<double> values = Matrix<double>.Build.Dense(View.Rows, View.Columns, (row, column) =>
        {
            ref double entry = ref image[Guard + (row * View.RowStride) + (column * View.ColumnStride)];
            (double value, entry) = (entry, double.NaN);
            return value;
        });
        Assert.True(image.All(double.IsNaN), "a sentinel was overwritten");
        return values;
    }
}
