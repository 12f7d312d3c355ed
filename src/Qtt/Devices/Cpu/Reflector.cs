using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// Applies a Householder reflection to a row-major block, a strip of columns at a time so that its second pass hits L1.
/// </summary>
internal static unsafe class Reflector<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    /// <summary>
    /// block −= τ·v·(vᵀ·block) for each row v, where the block is a whole number of vectors wide. Each column's squared
    /// norm below one row for each v goes to <paramref name="norms"/>: recomputed and not downdated, so it is right
    /// however small.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(in NativeMatrix vectors, double tau, in NativeMatrix block, double* norms)
    {
        int column = 0;
        for (; column + (4 * TSimd.Lanes) <= block.Columns; column += 4 * TSimd.Lanes)
        {
            Strips<Four>(vectors, tau, block.Data + column, block.RowStride, norms + column);
        }

        switch ((block.Columns - column) / TSimd.Lanes)
        {
            case 1:
                Strips<OneVector>(vectors, tau, block.Data + column, block.RowStride, norms + column);
                break;
            case 2:
                Strips<TwoVectors>(vectors, tau, block.Data + column, block.RowStride, norms + column);
                break;
            case 3:
                Strips<ThreeVectors>(vectors, tau, block.Data + column, block.RowStride, norms + column);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Strips<TWidth>(in NativeMatrix vectors, double tau, double* top, nint stride, double* norms)
        where TWidth : struct, ITileWidth
    {
        Strip<TWidth>(vectors.Data, tau, top, vectors.Columns, heads: 1, stride, norms);
        if (vectors.Rows > 1)
        {
            Strip<TWidth>(vectors.Row(1), tau, top, vectors.Columns, heads: 2, stride, norms);
        }
    }

    // The vectors are separate locals because the JIT keeps a struct of them in memory.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Strip<TWidth>(
        double* v,
        double tau,
        double* top,
        int rows,
        int heads,
        nint stride,
        double* norms
    )
        where TWidth : struct, ITileWidth
    {
        TVector w0 = default;
        TVector w1 = default;
        TVector w2 = default;
        TVector w3 = default;
        TVector s0 = default;
        TVector s1 = default;
        TVector s2 = default;
        TVector s3 = default;
        double* at = top;
        double* end = v + rows;
        double* next = v;
        for (; next + 1 < end; next += 2, at += 2 * stride)
        {
            Accumulate<TWidth>(TSimd.Broadcast(next[0]), at, ref w0, ref w1, ref w2, ref w3);
            Accumulate<TWidth>(TSimd.Broadcast(next[1]), at + stride, ref s0, ref s1, ref s2, ref s3);
        }

        if (next < end)
        {
            Accumulate<TWidth>(TSimd.Broadcast(next[0]), at, ref w0, ref w1, ref w2, ref w3);
        }

        TVector scale = TSimd.Broadcast(-tau);
        w0 = TSimd.Multiply(scale, TSimd.Add(w0, s0));
        w1 = TSimd.Multiply(scale, TSimd.Add(w1, s1));
        w2 = TSimd.Multiply(scale, TSimd.Add(w2, s2));
        w3 = TSimd.Multiply(scale, TSimd.Add(w3, s3));
        for (next = v, at = top; next < v + heads; next++, at += stride)
        {
            Update<TWidth>(TSimd.Broadcast(*next), at, w0, w1, w2, w3, ref s0, ref s1, ref s2, ref s3);
        }

        s0 = default;
        s1 = default;
        s2 = default;
        s3 = default;
        for (; next < end; next++, at += stride)
        {
            Update<TWidth>(TSimd.Broadcast(*next), at, w0, w1, w2, w3, ref s0, ref s1, ref s2, ref s3);
        }

        StoreIf(true, norms, s0);
        StoreIf(TWidth.Vectors > 1, norms + TSimd.Lanes, s1);
        StoreIf(TWidth.Vectors > 2, norms + (2 * TSimd.Lanes), s2);
        StoreIf(TWidth.Vectors > 3, norms + (3 * TSimd.Lanes), s3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TWidth>(
        TVector factor,
        double* row,
        ref TVector a,
        ref TVector b,
        ref TVector c,
        ref TVector d
    )
        where TWidth : struct, ITileWidth
    {
        a = TSimd.MultiplyAdd(factor, TSimd.Load(row), a);
        b = TWidth.Vectors > 1 ? TSimd.MultiplyAdd(factor, TSimd.Load(row + TSimd.Lanes), b) : b;
        c = TWidth.Vectors > 2 ? TSimd.MultiplyAdd(factor, TSimd.Load(row + (2 * TSimd.Lanes)), c) : c;
        d = TWidth.Vectors > 3 ? TSimd.MultiplyAdd(factor, TSimd.Load(row + (3 * TSimd.Lanes)), d) : d;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Update<TWidth>(
        TVector factor,
        double* row,
        TVector w0,
        TVector w1,
        TVector w2,
        TVector w3,
        ref TVector a,
        ref TVector b,
        ref TVector c,
        ref TVector d
    )
        where TWidth : struct, ITileWidth
    {
        a = Updated(factor, w0, row, a);
        b = TWidth.Vectors > 1 ? Updated(factor, w1, row + TSimd.Lanes, b) : b;
        c = TWidth.Vectors > 2 ? Updated(factor, w2, row + (2 * TSimd.Lanes), c) : c;
        d = TWidth.Vectors > 3 ? Updated(factor, w3, row + (3 * TSimd.Lanes), d) : d;
    }

    /// <summary>Adds factor·w to a vector in memory, and the result's square to the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Updated(TVector factor, TVector w, double* at, TVector squares)
    {
        TVector entries = TSimd.MultiplyAdd(factor, w, TSimd.Load(at));
        TSimd.Store(at, entries);
        return TSimd.MultiplyAdd(entries, entries, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreIf(bool wanted, double* target, TVector value)
    {
        if (wanted)
        {
            TSimd.Store(target, value);
        }
    }

    private readonly struct Four : ITileWidth
    {
        public static int Vectors => 4;
    }
}
