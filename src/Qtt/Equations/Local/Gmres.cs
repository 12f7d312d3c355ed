using System.Numerics;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>One cycle of the generalized minimal residual method, whose vectors are rows on the device.</summary>
internal static class Gmres
{
    /// <summary>
    /// Adds to a solution what lowers its residual, and returns the length of the residual that is left.
    /// </summary>
    /// <param name="workspace">Holds the vectors.</param>
    /// <param name="apply">Writes the operator's image of its first argument into its second.</param>
    /// <param name="residual">That of the solution so far.</param>
    /// <param name="solution">Is changed.</param>
    /// <param name="target">A residual that is short enough.</param>
    /// <param name="mostSteps">The most vectors to keep.</param>
    public static double Improve(
        Workspace workspace,
        Action<DeviceMatrix, DeviceMatrix> apply,
        DeviceMatrix residual,
        DeviceMatrix solution,
        double target,
        int mostSteps
    )
    {
        using Scratch scratch = new(workspace);
        DeviceMatrix basis = scratch.Allocate(mostSteps, residual.Count);
        DeviceMatrix next = scratch.Keep(workspace.Copied(residual));
        double length = workspace.LengthOf(next);

        // The Hessenberg matrix is made triangular as it grows, by rotations that the right side takes too.
        List<Complex[]> columns = [];
        List<(Complex Cosine, Complex Sine)> rotations = [];
        List<Complex> right = [length];
        while (columns.Count < mostSteps && right[^1].Magnitude > target && length > 0)
        {
            DeviceMatrix latest = basis.RowRange(columns.Count, 1);
            workspace.Copy(next, latest, 1 / length);
            apply(latest, next);
            Complex[] along = workspace.Orthogonalize(next, basis.RowRange(0, columns.Count + 1));
            length = workspace.LengthOf(next);
            for (int row = 0; row < rotations.Count; row++)
            {
                (along[row], along[row + 1]) = Rotated(rotations[row], along[row], along[row + 1]);
            }

            double pivot = double.Hypot(along[^1].Magnitude, length);
            if (!(pivot > 0))
            {
                break;
            }

            rotations.Add((along[^1] / pivot, length / pivot));
            along[^1] = pivot;
            columns.Add(along);
            (right[^1], Complex rest) = Rotated(rotations[^1], right[^1], 0);
            right.Add(rest);
        }

        if (columns.Count > 0)
        {
            DeviceMatrix weights = scratch.Keep(workspace.Put(BackSubstituted(columns, right), 1, columns.Count));
            workspace.Multiply(weights, basis.RowRange(0, columns.Count), solution, 1, 1, Repeat.Once);
        }

        return right[^1].Magnitude;
    }

    private static (Complex Upper, Complex Lower) Rotated(
        (Complex Cosine, Complex Sine) by,
        Complex upper,
        Complex lower
    ) => ((Complex.Conjugate(by.Cosine) * upper) + (by.Sine * lower), (by.Cosine * lower) - (by.Sine * upper));

    private static Complex[] BackSubstituted(List<Complex[]> columns, List<Complex> right)
    {
        Complex[] weights = [.. right.SkipLast(1)];
        for (int column = weights.Length - 1; column >= 0; column--)
        {
            weights[column] /= columns[column][column];
            for (int row = 0; row < column; row++)
            {
                weights[row] -= columns[column][row] * weights[column];
            }
        }

        return weights;
    }
}
