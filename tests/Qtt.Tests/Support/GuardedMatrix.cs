using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Tests;

/// <summary>
/// A device matrix between NaN sentinels: a stray read poisons the result, and a stray write is seen.
/// </summary>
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
        int storedRows = byColumns ? values.ColumnCount : values.RowCount;
        int storedColumns = byColumns ? values.RowCount : values.ColumnCount;
        DeviceMatrix stored = new(Guard, storedRows, storedColumns, RowStride: storedColumns + gap, ColumnStride: 1);
        View = byColumns ? stored.Transposed : stored;

        double[] image = new double[(2 * Guard) + (storedRows * stored.RowStride)];
        Array.Fill(image, double.NaN);
        foreach ((int row, int column, double value) in values.EnumerateIndexed())
        {
            image[PlaceOf(row, column)] = value;
        }

        memory = workspace.Upload(image, 1, image.Length);
        View = View with { Offset = memory.Offset + Guard };
    }

    public DeviceMatrix View { get; }

    public static GuardedMatrix Undefined(Workspace workspace, int rows, int columns) =>
        new(workspace, Matrix<double>.Build.Dense(rows, columns, double.NaN));

    /// <summary>The entries, after checking that every sentinel is intact.</summary>
    public Matrix<double> Read()
    {
        double[] image = workspace.Download(memory);
        double Take(int row, int column)
        {
            double value = image[PlaceOf(row, column)];
            image[PlaceOf(row, column)] = double.NaN;
            return value;
        }

        Matrix<double> values = Matrix<double>.Build.Dense(View.Rows, View.Columns, Take);
        Assert.True(image.All(double.IsNaN), "a sentinel was overwritten");
        return values;
    }

    public Matrix<double> ReadLeadingRows(int count) => Read().SubMatrix(0, count, 0, View.Columns);

    private int PlaceOf(int row, int column) => Guard + (row * View.RowStride) + (column * View.ColumnStride);
}
