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

/// <summary>
/// Reductions in two levels: a few threads each take a share, and then every thread reads their results. Every thread
/// must call. They use the start of a working area, which must not be written again before the next barrier.
/// </summary>
internal static class GroupReduction
{
    public const int Lanes = 8;

    /// <summary>The doubles that <see cref="OfLanes"/> uses. <see cref="OfThreads"/> uses two more for each thread.</summary>
    public const int Length = 2 * Lanes;

    public static Reduced OfThreads(Slab work, long area, Reduced own)
    {
        long values = area + Length;
        Write(work, values + Group.IdxX, Group.DimX, own);
        Group.Barrier();
        for (int lane = Group.IdxX; lane < Lanes; lane += Group.DimX)
        {
            Reduced found = default;
            for (long at = values + lane; at < values + Group.DimX; at += Lanes)
            {
                found = found.With(KeyOf(work[at]), work[at + Group.DimX]);
            }

            Post(work, area, lane, found);
        }

        return OfLanes(work, area);
    }

    public static double Sum(Slab work, long area, double own) => OfThreads(work, area, new Reduced(0, own)).Sum;

    /// <summary>Gives a lane's result to <see cref="OfLanes"/>.</summary>
    public static void Post(Slab work, long area, int lane, Reduced found) => Write(work, area + lane, Lanes, found);

    public static Reduced OfLanes(Slab work, long area)
    {
        Group.Barrier();
        long key = Math.Max(Largest(work, area), Largest(work, area + 4));
        return new Reduced(key, work.QuadAt(area + Lanes).Sum + work.QuadAt(area + Lanes + 4).Sum);
    }

    /// <summary>The greatest of four neighbouring keys.</summary>
    public static long Largest(Slab work, long first)
    {
        Keys keys = Unsafe.As<double, Keys>(ref work[first]);
        return Math.Max(Math.Max(keys.A, keys.B), Math.Max(keys.C, keys.D));
    }

    private static void Write(Slab work, long place, long toSum, Reduced found)
    {
        work[place] = Interop.IntAsFloat((ulong)found.Key);
        work[place + toSum] = found.Sum;
    }

    private static long KeyOf(double bits) => (long)Interop.FloatAsInt(bits);

    private readonly record struct Keys(long A, long B, long C, long D);
}
