using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>
/// A QR or an SVD of A by one group, into the basis B and the weights C. A is read once, and the factors are written
/// once; between the two, a matrix that fits stays in shared memory.
/// </summary>
internal static class GroupFactorization
{
    /// <summary>The doubles that it needs, at Scratch if not in shared memory.</summary>
    public static long Length(Instruction step, int threads) => new FactorLayout(0, step, threads).End;

    /// <summary>The rank is zero if the rotations did not converge.</summary>
    public static Outcome Run(Slab heap, Slab shared, Instruction step) =>
        Length(step, Group.DimX) <= shared.Length ? Run(heap, shared, 0, step) : Run(heap, heap, step.Scratch, step);

    /// <summary>The sum of the sizes of A's entries, for every thread.</summary>
    public static double SizeOf(Slab heap, Slab work, long area, Instruction step)
    {
        double own = 0;
        for (long task = Group.IdxX; task < step.Rows * step.Columns; task += Group.DimX)
        {
            own += Math.Abs(heap[step.A.At((int)task / step.Columns, (int)task % step.Columns)]);
        }

        return GroupReduction.Sum(work, area, own);
    }

    private static Outcome Run(Slab heap, Slab work, long start, Instruction step)
    {
        FactorLayout layout = new(start, step, Group.DimX);
        work.Clear(layout.Joined.Start, layout.End);

        // An extreme matrix is divided by its size, so that its squares stay in range.
        double size = SizeOf(heap, work, layout.Partials.Area, step);
        bool isExtreme = double.IsFinite(size) & (size > 0) & ((size < 1e-20) | (size > 1e20));
        double unit = isExtreme ? size : 1.0;
        HouseholderQr qr = new(work, layout, step.Rows, step.Columns);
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
        bool converged = JacobiSvd.Run(work, layout, isSvd ? triangle.Count : 0);
        Selection selection = new(work, layout.Partials, layout.Joined, layout.WeightQuads, unit);
        Cut cut = new(step.Absolute, step.Relative, step.Depth);
        Outcome outcome = isSvd ? selection.BySize(triangle, cut) : selection.InOrder(triangle);
        selection.Write(heap, step, outcome.Rank);
        return converged ? outcome : outcome with { Rank = 0 };
    }
}
