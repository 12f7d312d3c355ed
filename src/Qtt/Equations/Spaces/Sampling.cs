using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>Turns known functions into coefficients in the bases of some meshes.</summary>
/// <param name="frame">Has the variables.</param>
/// <param name="bases">By axis; null for a variable that keeps its digits.</param>
internal sealed class Sampling(Frame frame, MeshBasis?[] bases)
{
    /// <summary>The function's projection on the bases; null if it has no addends.</summary>
    public AnyTrain? Projected(Addend[] function)
    {
        Reading?[] readings = ByAxis((basis, _) => new(basis.Mesh.Points, Weighted(basis.Values, basis.Mesh)));
        return Sum(function.Select(addend => Term(addend, readings)));
    }

    /// <summary>
    /// In the bases with their ramps, a continuous function that has these values on its walls; null if they are all
    /// zero. Each face spreads inwards along its ramp, and leaves its edges to the walls of earlier variables.
    /// </summary>
    public AnyTrain? Lifted(Face[] faces)
    {
        IEnumerable<(Complex, AnyTrain)> TermsOf(Face face)
        {
            Reading Of(MeshBasis basis, int axis)
            {
                if (axis == face.Wall.Axis)
                {
                    int ramp = basis.Count + (face.Wall.IsUpper ? 1 : 0);
                    return new(
                        [face.Wall.Place],
                        HostMatrix.Of(1, basis.WithRamps.Rows, (_, own) => own == ramp ? 1 : 0)
                    );
                }

                bool isEarlier = Array.IndexOf(frame.Order, axis) < Array.IndexOf(frame.Order, face.Wall.Axis);
                HostMatrix matrix = Interpolating(basis, hasRamps: !isEarlier);
                double[] points = [.. basis.Mesh.Points, basis.Mesh.Box.Lower, basis.Mesh.Box.Upper];
                return new(points[..matrix.Rows], matrix);
            }

            Reading?[] readings = ByAxis(Of);
            return face.Addends.Select(addend => Term(addend, readings));
        }

        return Sum(faces.SelectMany(TermsOf));
    }

    /// <summary>node × function: from plain values to their inner products with some functions.</summary>
    public static HostMatrix Weighted(HostMatrix functions, Mesh mesh)
    {
        double[] roots = mesh.Roots;
        return HostMatrix.Of(mesh.Size, functions.Rows, (node, function) => roots[node] * functions[function, node]);
    }

    /// <summary>The ramps take the values at the ends, and the basis what those leave.</summary>
    private static HostMatrix Interpolating(MeshBasis basis, bool hasRamps)
    {
        int nodes = basis.Mesh.Size;
        int ends = basis.WithRamps.Rows - basis.Count;
        HostMatrix matrix = HostMatrix.Zeros(nodes + ends, basis.Count + ends);
        matrix.RowRange(0, nodes).ColumnRange(0, basis.Count).Add(Weighted(basis.Values, basis.Mesh));
        for (int end = 0; end < ends; end++)
        {
            HostMatrix ramp = basis.WithRamps.RowRange(basis.Count + end, 1).ColumnRange(0, nodes);
            matrix.RowRange(nodes + end, 1).ColumnRange(0, basis.Count).Add(ramp * basis.Values.Transposed, -1);
            matrix[nodes + end, basis.Count + end] = hasRamps ? 1 : 0;
        }

        return matrix;
    }

    private Reading?[] ByAxis(Func<MeshBasis, int, Reading> readingOf) =>
        [.. bases.Select((basis, axis) => basis is null ? null : readingOf(basis, axis))];

    private (Complex, AnyTrain) Term(Addend addend, Reading?[] readings)
    {
        static Core[] Times(Core[] a, Core[] b) =>
            [.. a.Zip(b, (first, second) => ExactAlgebra.Kronecker(first, second, Pairing.Hadamard))];

        Core[] Along(int axis)
        {
            IEnumerable<Factor> factors = addend.Factors.Where(factor => factor.Involves(axis));
            if (readings[axis] is not (double[] points, HostMatrix matrix))
            {
                Axis line = frame.Grid.Axes[axis];
                Core[] ones = [.. Enumerable.Repeat(Core.Identity(1, line.Base), line.Digits)];
                return factors.Select(factor => factor.OnDigits(axis)).Aggregate(ones, Times);
            }

            Core[] values = factors
                .Select(factor => new[] { factor.At(axis, points) })
                .Aggregate(new[] { Core.Identity(1, points.Length) }, Times);
            return [values[0].Along(matrix)];
        }

        return (addend.Weight, Sitewise.Of(frame.Order.SelectMany(Along)));
    }

    /// <summary>A few at a time, so that the ranks of hundreds never add up.</summary>
    private AnyTrain? Sum(IEnumerable<(Complex, AnyTrain)> terms)
    {
        const int Together = 32;
        AnyTrain? sum = null;
        foreach ((Complex, AnyTrain)[] some in terms.Chunk(Together))
        {
            sum = frame.Effort.Rounded(Sitewise.Sum(sum is null ? some : [(1, sum), .. some]), 0);
        }

        return sum;
    }

    /// <summary>Where a variable is sampled, and point × coefficient.</summary>
    private sealed record Reading(double[] Points, HostMatrix ToCoefficients);
}
