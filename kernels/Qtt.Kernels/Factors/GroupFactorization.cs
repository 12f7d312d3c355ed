using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>
/// A QR or an SVD of A by one group, into the basis B and the weights C. A is read once, and the factors are written
/// once; between the two, a matrix that fits stays in shared memory. With two planes, each row of A is followed
/// by a row of its imaginary parts, and each entry of B and C by its imaginary part.
/// </summary>
internal static class GroupFactorization
{
    /// <summary>The doubles that it needs at Scratch, if shared memory holds only its <see cref="Partials"/>.</summary>
    public static long Length(Instruction step, int planes = 1) => new FactorLayout(0, step, planes, 0).End;

    /// <summary>The rank is zero if the rotations did not converge.</summary>
    public static Outcome Run(Slab heap, Slab shared, Instruction step, int planes = 1)
    {
        long free = new Partials(step.Columns, Group.DimX, planes).End;
        return free + Length(step, planes) <= shared.Length
            ? Run(heap, shared, shared, free, step, planes)
            : Run(heap, shared, heap, step.Scratch, step, planes);
    }

    /// <summary>The sum of the sizes of A's entries, for every thread.</summary>
    private static double SizeOf(Slab heap, Slab shared, Instruction step, int planes)
    {
        double own = 0;
        for (long task = Group.IdxX; task < planes * step.Rows * step.Columns; task += Group.DimX)
        {
            own += Math.Abs(heap[step.A.At((int)task / step.Columns, (int)task % step.Columns)]);
        }

        return GroupReduction.Sum(shared, Partials.Area, own);
    }

    private static Outcome Run(Slab heap, Slab shared, Slab work, long start, Instruction step, int planes)
    {
        FactorLayout layout = new(start, step, planes, Group.DimX);
        work.Clear(layout.Joined.Start, layout.End);

        // An extreme matrix is divided by its size, so that its squares stay in range.
        double size = SizeOf(heap, shared, step, planes);
        bool isExtreme = double.IsFinite(size) & (size > 0) & ((size < 1e-20) | (size > 1e20));
        double unit = isExtreme ? size : 1.0;
        HouseholderQr qr = new(shared, work, layout, step.Rows, step.Columns);
        qr.Load(heap, step.A, unit);

        bool isSvd = (step.Count == (int)FactorKind.Svd) | (step.Count == (int)FactorKind.InverseSvd);
        double share = isSvd ? Precision.ShareOfQr : 1.0;
        int most = isSvd ? layout.Most : Math.Min(layout.Most, step.Depth);
        double absolute = step.Absolute < 0 ? -1.0 : share * step.Absolute / unit;
        Triangle triangle = qr.Triangularize(most, absolute, share * step.Relative);
        if (step.Count == (int)FactorKind.Reflections)
        {
            qr.WriteReflections(heap, step.B, triangle.Count);
            return default;
        }

        qr.FormBasis(step.B.Exists ? triangle.Count : 0);
        bool converged = JacobiSvd.Run(shared, work, layout, isSvd ? triangle.Count : 0);

        // The reflections are no longer needed, so their heads and scales make room for the lists.
        Selection selection = new(work, layout.Heads, triangle.Count, layout.Joined, layout.WeightQuads, unit);
        Cut cut = new(step.Absolute, step.Relative, step.Depth);
        Outcome outcome = isSvd ? selection.BySize(triangle, cut) : selection.InOrder(triangle);
        selection.Write(heap, step with { Rows = planes * step.Rows, Columns = planes * step.Columns }, outcome.Rank);
        return converged ? outcome : outcome with { Rank = 0 };
    }
}
