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
    public AnyTrain? Projected(Addend[] function) =>
        Sampled(function, basis => basis.Mesh.Points, basis => Weighted(basis.Values, basis.Mesh));

    /// <summary>
    /// In the bases with their ramps, a continuous function that has these values wherever the boundary is zero. It takes
    /// nothing from their inside. It is null if they have no addends.
    /// </summary>
    public AnyTrain? Lifted(Addend[] values)
    {
        static double[] WithEnds(MeshBasis basis) =>
            basis.Boundary == BoundaryCondition.Zero
                ? [.. basis.Mesh.Points, basis.Mesh.Box.Lower, basis.Mesh.Box.Upper]
                : basis.Mesh.Points;

        if (Sampled(values, WithEnds, basis => Interpolating(basis, hasRamps: true)) is not { } whole)
        {
            return null;
        }

        AnyTrain inside = Sampled(values, WithEnds, basis => Interpolating(basis, hasRamps: false))!;
        return frame.Effort.Rounded(Sitewise.Sum((1, whole), (-1, inside)), 0);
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

    private AnyTrain? Sampled(
        Addend[] function,
        Func<MeshBasis, double[]> pointsOf,
        Func<MeshBasis, HostMatrix> toCoefficients
    )
    {
        if (function.Length == 0)
        {
            return null;
        }

        (double[] Points, HostMatrix Matrix)?[] readings =
        [
            .. bases.Select(basis =>
                basis is null ? null : ((double[], HostMatrix)?)(pointsOf(basis), toCoefficients(basis))
            ),
        ];
        Core[] Along(Addend addend, int axis)
        {
            static Core[] Times(Core[] a, Core[] b) =>
                [.. a.Zip(b, (first, second) => ExactAlgebra.Kronecker(first, second, Pairing.Hadamard))];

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

        (Complex, AnyTrain) Term(Addend addend) =>
            (addend.Weight, Sitewise.Of(frame.Order.SelectMany(axis => Along(addend, axis))));

        // A few at a time, so that the ranks of hundreds never add up.
        const int Together = 32;
        return function
            .Chunk(Together)
            .Select(some => Sitewise.Sum(some.Select(Term)))
            .Aggregate((AnyTrain?)null, (sum, more) =>
                frame.Effort.Rounded(sum is null ? more : Sitewise.Sum((1, sum), (1, more)), 0)
            );
    }
}
