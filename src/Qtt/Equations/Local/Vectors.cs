using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>
/// What the local solvers do with dense matrices, in a real or a complex workspace. The host's copies are complex.
/// </summary>
internal static class Vectors
{
    /// <summary>A real workspace takes the real parts.</summary>
    public static DeviceMatrix Put(this Workspace workspace, Complex[] entries, int rows, int columns)
    {
        double[] real = Array.ConvertAll(entries, entry => entry.Real);
        return workspace is ComplexWorkspace complex
            ? complex.Upload(real, Array.ConvertAll(entries, entry => entry.Imaginary), rows, columns)
            : workspace.Upload(real, rows, columns);
    }

    public static DeviceMatrix Put(this Workspace workspace, Matrix<Complex> matrix) =>
        workspace.Put(matrix.ToRowMajorArray(), matrix.RowCount, matrix.ColumnCount);

    /// <summary>Row by row.</summary>
    public static Complex[] EntriesOf(this Workspace workspace, DeviceMatrix matrix)
    {
        double[] Plane(bool imaginary) =>
            workspace.Planes.Download(matrix with { Offset = ComplexWorkspace.PlaneOf(matrix.Offset, imaginary) });

        bool isComplex = workspace is ComplexWorkspace;
        double[] real = isComplex ? Plane(imaginary: false) : workspace.Download(matrix);
        double[]? imaginary = isComplex ? Plane(imaginary: true) : null;
        Complex[] entries = new Complex[real.Length];
        for (int index = 0; index < entries.Length; index++)
        {
            entries[index] = new(real[index], imaginary?[index] ?? 0);
        }

        return entries;
    }

    public static Matrix<Complex> OnHost(this Workspace workspace, DeviceMatrix matrix) =>
        Matrix<Complex>.Build.Dense(matrix.Columns, matrix.Rows, workspace.EntriesOf(matrix)).Transpose();

    public static DeviceMatrix AsRow(this DeviceMatrix matrix) => matrix.Reshaped(1, matrix.Count);

    /// <summary>The Frobenius norm.</summary>
    public static double LengthOf(this Workspace workspace, DeviceMatrix matrix)
    {
        using Held square = new(workspace.Planes.Allocate(1, 1), workspace.Planes);
        workspace.DotRows(matrix.AsRow(), matrix.AsRow(), square.Matrix);
        return Math.Sqrt(workspace.Planes.Download(square.Matrix)[0]);
    }

    /// <summary>target += factor·source.</summary>
    public static void Add(this Workspace workspace, Complex factor, DeviceMatrix source, DeviceMatrix target)
    {
        using Held number = new(workspace.Put([factor], 1, 1), workspace);
        workspace.Multiply(number.Matrix, source.AsRow(), target.AsRow(), 1, 1, Repeat.Once);
    }

    /// <summary>
    /// Takes from a row what lies along some orthonormal rows, and returns how much that was of each.
    /// </summary>
    public static Complex[] Orthogonalize(this Workspace workspace, DeviceMatrix row, DeviceMatrix basis)
    {
        using Scratch scratch = new(workspace);
        DeviceMatrix total = scratch.Keep(workspace.Zeros(1, basis.Rows));

        // Once leaves round-off of the size of what was taken.
        for (int pass = 0; pass < 2; pass++)
        {
            using Held along = workspace.Conjugate(scratch.Keep(workspace.Overlaps(basis, row)).AsRow());
            workspace.Multiply(along.Matrix, basis, row, -1, 1, Repeat.Once);
            workspace.Copy(along.Matrix, total, 1, 1);
        }

        return workspace.EntriesOf(total);
    }
}
