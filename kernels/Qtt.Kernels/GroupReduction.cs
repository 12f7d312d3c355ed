using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// Sums and maxima of long rows, shared among a group's threads. Every thread must call, and each gets the result.
/// </summary>
internal static class GroupReduction
{
    /// <summary>Negative entries, which mark eliminated columns, count as zero.</summary>
    public static double Sum(ArrayView<double> heap, ArrayView<double> shared, long start, int count)
    {
        double sum = 0;
        for (int index = Group.IdxX; index < count; index += Group.DimX)
        {
            double entry = heap[start + index];
            sum += double.IsFinite(entry) & (entry < 0) ? 0.0 : entry;
        }

        shared[Group.IdxX] = sum;
        Group.Barrier();
        sum = 0;
        for (int thread = 0; thread < Group.DimX; thread++)
        {
            sum += shared[thread];
        }

        Group.Barrier();
        return sum;
    }

    public static int IndexOfLargest(ArrayView<double> heap, ArrayView<double> shared, long start, int count)
    {
        int best = 0;
        for (int index = Group.IdxX; index < count; index += Group.DimX)
        {
            best = heap[start + index] > heap[start + best] ? index : best;
        }

        shared[Group.IdxX] = best;
        Group.Barrier();
        best = 0;
        for (int thread = 0; thread < Group.DimX; thread++)
        {
            int candidate = (int)shared[thread];
            best = heap[start + candidate] > heap[start + best] ? candidate : best;
        }

        Group.Barrier();
        return best;
    }
}
