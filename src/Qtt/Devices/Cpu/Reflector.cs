using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>Applies a Householder reflection to a row-major block, a strip of columns at a time so that its second pass hits L1.</summary>
internal static unsafe class Reflector<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    /// <summary>
    /// block −= τ·v·(vᵀ·block), where the block is a whole number of vectors wide. Each column's squared norm below
    /// the first row goes to <paramref name="norms"/>: recomputed and not downdated, so it is right however small.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(double* v, double tau, in NativeMatrix block, double* norms)
    {
        int column = 0;
        for (; column + (4 * TSimd.Lanes) <= block.Columns; column += 4 * TSimd.Lanes)
        {
            Strip<Four>(v, tau, block.Data + column, block.Rows, block.RowStride, norms + column);
        }

        switch ((block.Columns - column) / TSimd.Lanes)
        {
            case 1:
                Strip<OneVector>(v, tau, block.Data + column, block.Rows, block.RowStride, norms + column);
                break;
            case 2:
                Strip<TwoVectors>(v, tau, block.Data + column, block.Rows, block.RowStride, norms + column);
                break;
            case 3:
                Strip<ThreeVectors>(v, tau, block.Data + column, block.Rows, block.RowStride, norms + column);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Strip<TWidth>(double* v, double tau, double* top, int rows, nint stride, double* norms)
        where TWidth : struct, ITileWidth
    {
        StripRow<TWidth> even = default, odd = default;
        double* at = top;
        int row = 0;
        for (; row + 1 < rows; row += 2, at += 2 * stride)
        {
            even.Add(TSimd.Broadcast(v[row]), StripRow<TWidth>.Load(at));
            odd.Add(TSimd.Broadcast(v[row + 1]), StripRow<TWidth>.Load(at + stride));
        }

        if (row < rows)
        {
            even.Add(TSimd.Broadcast(v[row]), StripRow<TWidth>.Load(at));
        }

        even.Add(TSimd.Broadcast(1), odd);
        StripRow<TWidth> update = default, squares = default;
        update.Add(TSimd.Broadcast(-tau), even);
        StripRow<TWidth> head = StripRow<TWidth>.Load(top);
        head.Add(TSimd.Broadcast(v[0]), update);
        head.Store(top);
        for (row = 1, at = top + stride; row < rows; row++, at += stride)
        {
            StripRow<TWidth> entries = StripRow<TWidth>.Load(at);
            entries.Add(TSimd.Broadcast(v[row]), update);
            entries.Store(at);
            squares.AddSquares(entries);
        }

        squares.Store(norms);
    }

    private readonly struct Four : ITileWidth
    {
        public static int Vectors => 4;
    }

    private struct StripRow<TWidth>
        where TWidth : struct, ITileWidth
    {
        private TVector a, b, c, d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static StripRow<TWidth> Load(double* source)
        {
            StripRow<TWidth> row = default;
            row.a = TSimd.Load(source);
            row.b = TWidth.Vectors > 1 ? TSimd.Load(source + TSimd.Lanes) : default;
            row.c = TWidth.Vectors > 2 ? TSimd.Load(source + (2 * TSimd.Lanes)) : default;
            row.d = TWidth.Vectors > 3 ? TSimd.Load(source + (3 * TSimd.Lanes)) : default;
            return row;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(TVector factor, StripRow<TWidth> row)
        {
            a = TSimd.MultiplyAdd(factor, row.a, a);
            b = TWidth.Vectors > 1 ? TSimd.MultiplyAdd(factor, row.b, b) : default;
            c = TWidth.Vectors > 2 ? TSimd.MultiplyAdd(factor, row.c, c) : default;
            d = TWidth.Vectors > 3 ? TSimd.MultiplyAdd(factor, row.d, d) : default;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddSquares(StripRow<TWidth> row)
        {
            a = TSimd.MultiplyAdd(row.a, row.a, a);
            b = TWidth.Vectors > 1 ? TSimd.MultiplyAdd(row.b, row.b, b) : default;
            c = TWidth.Vectors > 2 ? TSimd.MultiplyAdd(row.c, row.c, c) : default;
            d = TWidth.Vectors > 3 ? TSimd.MultiplyAdd(row.d, row.d, d) : default;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(double* target)
        {
            TSimd.Store(target, a);
            if (TWidth.Vectors > 1)
            {
                TSimd.Store(target + TSimd.Lanes, b);
            }

            if (TWidth.Vectors > 2)
            {
                TSimd.Store(target + (2 * TSimd.Lanes), c);
            }

            if (TWidth.Vectors > 3)
            {
                TSimd.Store(target + (3 * TSimd.Lanes), d);
            }
        }
    }
}
