using System.Runtime.CompilerServices;
using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// A size and an index in one integer, so that the largest of many is a plain maximum. Sizes that agree to six digits
/// are ordered by their indices, the lowest first.
/// </summary>
internal static class Ranking
{
    private const long IndexBits = int.MaxValue;

    public static long Of(double size, int index) => ((long)Interop.FloatAsInt(size) | IndexBits) - index;

    public static int IndexOf(long key) => (int)(IndexBits - (key & IndexBits));
}

/// <summary>The greatest key of a <see cref="Ranking"/>, and a sum, found together.</summary>
internal readonly record struct Reduced(long Key, double Sum)
{
    public int Index => Ranking.IndexOf(Key);

    public Reduced With(long key, double term) => new(Math.Max(Key, key), Sum + term);
}

/// <summary>A row of keys and then one of terms, each of whole quads, with zeros where there is nothing.</summary>
internal readonly record struct Posts(long Start, long Length)
{
    public long End => Start + (2 * Length);

    public static Posts For(long start, long count) => new(start, (count + 3) & ~3L);

    public double Term(Slab work, long place) => work[Start + Length + place];

    public void Write(Slab work, long place, Reduced posted)
    {
        work[Start + place] = Interop.IntAsFloat((ulong)posted.Key);
        work[Start + Length + place] = posted.Sum;
    }

    /// <summary>The four from a place on.</summary>
    public Reduced Read(Slab work, long place)
    {
        Keys keys = Unsafe.As<Quad, Keys>(ref work.Quads[(Start + place) >> 2]);
        Quad terms = work.Quads[(Start + Length + place) >> 2];
        return new Reduced(Math.Max(Math.Max(keys.A, keys.B), Math.Max(keys.C, keys.D)), terms.Sum);
    }

    /// <summary>After a barrier, each place of the target gets a share of these.</summary>
    public void FoldInto(Slab work, Posts target)
    {
        Group.Barrier();
        for (long lane = Group.IdxX; lane < target.Length; lane += Group.DimX)
        {
            Reduced found = default;
            for (long place = 4 * lane; place < Length; place += 4 * target.Length)
            {
                Reduced four = Read(work, place);
                found = found.With(four.Key, four.Sum);
            }

            target.Write(work, lane, found);
        }
    }

    private readonly record struct Keys(long A, long B, long C, long D);
}

/// <summary>
/// Reductions by levels, until so few are left that every thread reads them all. Every thread must call. They use an
/// area that starts at a multiple of four, and must not be written again before the next barrier.
/// </summary>
internal static class GroupReduction
{
    private const int Last = 8;
    private const int Middle = 32;

    /// <summary>The doubles that <see cref="OfFew"/> uses.</summary>
    public const int ShortLength = 2 * Last;

    /// <summary>Those that <see cref="OfMany"/> uses. <see cref="OfThreads"/> uses two more for each thread.</summary>
    public const int Length = ShortLength + (2 * Middle);

    public static double Sum(Slab work, long area, double own) => OfThreads(work, area, new Reduced(0, own)).Sum;

    public static Reduced OfThreads(Slab work, long area, Reduced own)
    {
        Posts posts = Posts.For(area + Length, Group.DimX);
        for (long place = Group.IdxX; place < posts.Length; place += Group.DimX)
        {
            posts.Write(work, place, place < Group.DimX ? own : default);
        }

        return OfMany(work, area, posts);
    }

    public static Reduced OfMany(Slab work, long area, Posts posts)
    {
        if (posts.Length > 2 * Middle)
        {
            Posts fewer = new(area + ShortLength, Middle);
            posts.FoldInto(work, fewer);
            posts = fewer;
        }

        return OfFew(work, area, posts);
    }

    public static Reduced OfFew(Slab work, long area, Posts posts)
    {
        Posts last = new(area, Last);
        posts.FoldInto(work, last);
        Group.Barrier();
        Reduced second = last.Read(work, 4);
        return last.Read(work, 0).With(second.Key, second.Sum);
    }
}
