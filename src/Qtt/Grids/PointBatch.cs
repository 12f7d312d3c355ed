using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Qtt.Grids;

/// <summary>The digits of some points, site by site, so that a loop over the points runs on vectors.</summary>
internal sealed class PointBatch(int sites, int count) : IDisposable
{
    private const int UsualCount = 1024;
    private const int MostDigits = 1 << 20;

    // An odd number of cache lines, so that one point's digits do not evict each other.
    private readonly int stride = StrideOf(count);
    private readonly Borrowed<int> digits = new(checked(sites * StrideOf(count)));

    public int Sites => sites;

    public int Count => count;

    public Span<int> this[int site] => digits.Array.AsSpan(site * stride, count);

    /// <summary>How many points to take at once: enough for matrix products, in a few megabytes.</summary>
    public static int CountFor(int sites) => Math.Clamp(MostDigits / sites, 16, UsualCount);

    /// <summary>The sizes of the batches that so many points take.</summary>
    public static IEnumerable<int> Parts(int total, int most) =>
        Enumerable.Range(0, (total + most - 1) / most).Select(part => Math.Min(most, total - (part * most)));

    /// <summary>From one point after another.</summary>
    public static PointBatch Of(ReadOnlySpan<int> points, int sites)
    {
        PointBatch batch = new(sites, points.Length / sites);
        for (int point = 0; point < batch.Count; point++)
        {
            batch.Set(point, points.Slice(point * sites, sites));
        }

        return batch;
    }

    public int[] PointAt(int point)
    {
        int[] own = new int[sites];
        CopyTo(point, own);
        return own;
    }

    public void CopyTo(int point, Span<int> own)
    {
        for (int site = 0; site < own.Length; site++)
        {
            own[site] = digits.Array[(site * stride) + point];
        }
    }

    /// <summary>
    /// Reads the digits at some sites as one number for each point, the first site's being the most significant. One
    /// radix may serve all. The words must have room past their end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<int> places, ReadOnlySpan<int> radices, int[] words)
    {
        int vectors = (count + Vector<int>.Count - 1) / Vector<int>.Count;
        Span<Vector<int>> sums = MemoryMarshal.Cast<int, Vector<int>>(words.AsSpan())[..vectors];
        sums.Clear();
        for (int index = 0; index < places.Length; index++)
        {
            Span<int> column = digits.Array.AsSpan(places[index] * stride);
            Span<Vector<int>> next = MemoryMarshal.Cast<int, Vector<int>>(column)[..sums.Length];
            Vector<int> radix = new(radices[index % radices.Length]);
            for (int at = 0; at < sums.Length; at++)
            {
                sums[at] = (sums[at] * radix) + next[at];
            }
        }
    }

    /// <summary>Each word's last digit goes to the site, for the points from the first on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(int site, int radix, Span<int> words, int first)
    {
        Span<int> column = this[site].Slice(first, words.Length);
        int point = 0;
        if (int.IsPow2(radix))
        {
            Vector<int> mask = new(radix - 1);
            int bits = int.Log2(radix);
            Span<Vector<int>> whole = MemoryMarshal.Cast<int, Vector<int>>(words);
            Span<Vector<int>> taken = MemoryMarshal.Cast<int, Vector<int>>(column)[..whole.Length];
            for (int at = 0; at < whole.Length; at++)
            {
                taken[at] = whole[at] & mask;
                whole[at] >>= bits;
            }

            point = whole.Length * Vector<int>.Count;
        }

        for (; point < words.Length; point++)
        {
            (words[point], column[point]) = Math.DivRem(words[point], radix);
        }
    }

    public void Dispose() => digits.Dispose();

    private static int StrideOf(int count) => ((count + 15) & -16) | 16;

    private void Set(int point, ReadOnlySpan<int> own)
    {
        int[] all = digits.Array;
        int at = point;
        foreach (int digit in own)
        {
            all[at] = digit;
            at += stride;
        }
    }
}
