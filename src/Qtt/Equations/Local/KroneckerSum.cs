using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Equations;

/// <summary>
/// The local problems' preconditioner: the sum of three matrices, on the digit, the near bond and the far bond, that
/// agrees with a local operator around its guess's largest part. It is diagonal in their eigenbases, and exact for a
/// Laplacian with a potential that is a sum over the variables.
/// </summary>
internal sealed class KroneckerSum : IDisposable
{
    private readonly LocalOperator local;
    private readonly Workspace workspace;
    private readonly Eigenbasis digit;
    private readonly Eigenbasis near;
    private readonly Eigenbasis far;

    public KroneckerSum(LocalOperator local, DeviceMatrix guess, SiteBases bases)
    {
        this.local = local;
        workspace = local.Workspace;
        (Complex[] profile, int nearIndex, int farIndex) = LargestPart(guess);
        Matrix<Complex>[] nears = Blocks(local.Projection.Near(local.Visit));
        Matrix<Complex>[] fars = Blocks(local.Projection.Far(local.Visit));
        Slice[] slices = local.Projection.Operator.Source.SlicesAt(local.Visit.Site);
        Matrix<Complex> NearOf(Slice slice) => nears[local.Visit.Leftward ? slice.Right : slice.Left];
        Matrix<Complex> FarOf(Slice slice) => fars[local.Visit.Leftward ? slice.Left : slice.Right];

        Matrix<Complex> onNear = nears[0] * 0;
        Matrix<Complex> onFar = fars[0] * 0;
        foreach (Slice slice in slices)
        {
            Complex mean = MeanOf(slice, profile);
            onNear += NearOf(slice) * (mean * FarOf(slice)[farIndex, farIndex]);
            onFar += FarOf(slice) * (mean * NearOf(slice)[nearIndex, nearIndex]);
        }

        Complex WeightOf(Slice slice) => NearOf(slice)[nearIndex, nearIndex] * FarOf(slice)[farIndex, farIndex];

        digit = bases.At(local.Visit.Site, () => Summed(slices, WeightOf, profile.Length));
        near = Eigenbasis.Of(onNear, workspace, bases.Random);
        far = Eigenbasis.Of(onFar, workspace, bases.Random);

        // Each of the three holds the guess's own mean, which counts once.
        MathNet.Numerics.LinearAlgebra.Vector<Complex> own = CreateVector.Dense(profile);
        Complex twice = onFar[farIndex, farIndex] + own.ConjugateDotProduct(digit.Matrix * own);
        Diagonal = [.. from a in digit.Values from b in near.Values from c in far.Values select a + b + c - twice];
    }

    public Complex[] Diagonal { get; }

    /// <summary>In place, multiplies each of a vector's coefficients in the eigenbases by its factor.</summary>
    public void Scale(DeviceMatrix vector, DeviceMatrix factors)
    {
        using Scratch scratch = new(workspace);
        DeviceMatrix coefficients = scratch.Allocate(1, vector.Count);
        Transform(vector, coefficients, basis => basis.Inverse);
        DeviceMatrix scaled = scratch.Allocate(1, vector.Count);
        workspace.MultiplyEntries(coefficients, factors, scaled);
        Transform(scaled, vector, basis => basis.Vectors);
    }

    /// <summary>Writes the eigenvector of one entry of the diagonal.</summary>
    public void WriteVector(int index, DeviceMatrix target)
    {
        using Held unit = new(workspace.Zeros(1, target.Count), workspace);
        workspace.Copy(workspace.Ones(1, 1), unit.Matrix.ColumnRange(index, 1));
        Transform(unit.Matrix, target, basis => basis.Vectors);
    }

    public void Dispose()
    {
        near.Release(workspace);
        far.Release(workspace);
    }

    private static Complex MeanOf(Slice slice, Complex[] profile)
    {
        HostMatrix parts = HostMatrix.Of(profile.Length, 2, (row, part) => part == 0 ? profile[row].Real : profile[row].Imaginary);
        Complex Of(HostMatrix plane)
        {
            HostMatrix form = parts.Transposed * (plane * parts);
            return new(form[0, 0] + form[1, 1], form[0, 1] - form[1, 0]);
        }

        Complex ofImaginary = slice.Imaginary is { } imaginary ? Complex.ImaginaryOne * Of(imaginary) : 0;
        return slice.Real is { } real ? Of(real) + ofImaginary : 1;
    }

    private static Matrix<Complex> Summed(Slice[] slices, Func<Slice, Complex> weightOf, int size)
    {
        Complex[] sum = new Complex[size * size];
        foreach (Slice slice in slices)
        {
            Complex weight = weightOf(slice);
            for (int index = 0; index < sum.Length; index++)
            {
                (int column, int row) = Math.DivRem(index, size);
                double real = slice.Real?[row, column] ?? (row == column ? 1 : 0);
                sum[index] += weight * new Complex(real, slice.Imaginary?[row, column] ?? 0);
            }
        }

        return Matrix<Complex>.Build.Dense(size, size, sum);
    }

    /// <summary>The pair of bond indices with the most weight in the first state, and its unit vector of digits.</summary>
    private (Complex[] Profile, int Near, int Far) LargestPart(DeviceMatrix guess)
    {
        int pairs = local.NearRank * local.FarRank;
        Complex[] entries = workspace.EntriesOf(guess.RowRange(0, 1));
        double[] squares = new double[pairs];
        for (int index = 0; index < entries.Length; index++)
        {
            squares[index % pairs] += (entries[index] * Complex.Conjugate(entries[index])).Real;
        }

        int largest = Array.IndexOf(squares, squares.Max());
        double length = Math.Sqrt(squares[largest]);
        Complex[] profile = new Complex[local.Visit.Mode];
        profile[0] = 1;
        for (int row = 0; row < profile.Length && length > 0; row++)
        {
            profile[row] = entries[(row * pairs) + largest] / length;
        }

        return (profile, largest / local.FarRank, largest % local.FarRank);
    }

    private Matrix<Complex>[] Blocks(DeviceMatrix bond)
    {
        Matrix<Complex> all = workspace.OnHost(bond);
        int size = bond.Columns;
        return [.. Enumerable.Range(0, bond.Rows / size).Select(index => all.SubMatrix(index * size, size, 0, size))];
    }

    private void Transform(DeviceMatrix source, DeviceMatrix target, Func<Eigenbasis, DeviceMatrix> matrixOf)
    {
        int size = local.Visit.Mode;
        int pairs = local.NearRank * local.FarRank;
        using Scratch scratch = new(workspace);
        DeviceMatrix first = scratch.Keep(workspace.Product(matrixOf(digit), source.Reshaped(size, pairs)));
        DeviceMatrix second = scratch.Allocate(size * local.NearRank, local.FarRank);
        DeviceMatrix ofOneDigit = first.Reshaped(local.NearRank, local.FarRank);
        workspace.Multiply(matrixOf(near), ofOneDigit, second.RowRange(0, local.NearRank), 1, 0, new Repeat(size, 0, pairs, pairs));
        workspace.Multiply(second, matrixOf(far).Transposed, target.Reshaped(second.Rows, local.FarRank));
    }
}
