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
        Complex[] nears = workspace.EntriesOf(local.Projection.Near(local.Visit));
        Complex[] fars = workspace.EntriesOf(local.Projection.Far(local.Visit));
        LinkedOperator source = local.Projection.Operator.Source;
        int NearOf(Slice slice) => local.Visit.Leftward ? slice.Right : slice.Left;
        int FarOf(Slice slice) => local.Visit.Leftward ? slice.Left : slice.Right;
        Complex NearMean(Slice slice) =>
            nears[(((NearOf(slice) * local.NearRank) + nearIndex) * local.NearRank) + nearIndex];
        Complex FarMean(Slice slice) => fars[(((FarOf(slice) * local.FarRank) + farIndex) * local.FarRank) + farIndex];

        Complex[] nearWeights = new Complex[source.Ranks[local.Visit.NearBond]];
        Complex[] farWeights = new Complex[source.Ranks[local.Visit.FarBond]];
        foreach (Slice slice in source.SlicesAt(local.Visit.Site))
        {
            Complex mean = MeanOf(slice, profile);
            nearWeights[NearOf(slice)] += mean * FarMean(slice);
            farWeights[FarOf(slice)] += mean * NearMean(slice);
        }

        Matrix<Complex> onNear = Combined(nears, nearWeights, local.NearRank);
        Matrix<Complex> onFar = Combined(fars, farWeights, local.FarRank);
        Complex WeightOf(Slice slice) => NearMean(slice) * FarMean(slice);

        digit = bases.At(local.Visit.Site, () => source.SumAt(local.Visit.Site, WeightOf));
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
        Complex Of(HostMatrix plane)
        {
            Complex form = 0;
            for (int row = 0; row < profile.Length; row++)
            {
                Complex image = 0;
                for (int column = 0; column < profile.Length; column++)
                {
                    image += plane[row, column] * profile[column];
                }

                form += Complex.Conjugate(profile[row]) * image;
            }

            return form;
        }

        Complex ofImaginary = slice.Imaginary is { } imaginary ? Complex.ImaginaryOne * Of(imaginary) : 0;
        return slice.Real is { } real ? Of(real) + ofImaginary : 1;
    }

    /// <summary>A weighted sum of square matrices that follow one another, row by row.</summary>
    private static Matrix<Complex> Combined(Complex[] blocks, Complex[] weights, int size)
    {
        Complex[] sum = new Complex[size * size];
        for (int index = 0; index < blocks.Length; index++)
        {
            (int block, int entry) = Math.DivRem(index, sum.Length);
            sum[entry] += weights[block] * blocks[index];
        }

        return Matrix<Complex>.Build.Dense(size, size, sum).Transpose();
    }

    /// <summary>
    /// The pair of bond indices with the most weight in the first state, and its unit vector of digits.
    /// </summary>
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

    private void Transform(DeviceMatrix source, DeviceMatrix target, Func<Eigenbasis, DeviceMatrix> matrixOf)
    {
        int size = local.Visit.Mode;
        int pairs = local.NearRank * local.FarRank;
        using Scratch scratch = new(workspace);
        DeviceMatrix first = scratch.Keep(workspace.Product(matrixOf(digit), source.Reshaped(size, pairs)));
        DeviceMatrix second = scratch.Allocate(size * local.NearRank, local.FarRank);
        DeviceMatrix ofOneDigit = first.Reshaped(local.NearRank, local.FarRank);
        workspace.Multiply(
            matrixOf(near),
            ofOneDigit,
            second.RowRange(0, local.NearRank),
            1,
            0,
            new Repeat(size, 0, pairs, pairs)
        );
        workspace.Multiply(second, matrixOf(far).Transposed, target.Reshaped(second.Rows, local.FarRank));
    }
}
