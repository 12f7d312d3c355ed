using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>The width of a register tile, as a type so that the JIT drops the unused vectors.</summary>
internal interface ITileWidth
{
    static abstract int Vectors { get; }

    /// <summary>Whether the last vector may be partly outside the matrix.</summary>
    static virtual bool Masked => true;
}

internal readonly struct OneVector : ITileWidth
{
    public static int Vectors => 1;
}

internal readonly struct TwoVectors : ITileWidth
{
    public static int Vectors => 2;
}

internal readonly struct ThreeVectors : ITileWidth
{
    public static int Vectors => 3;
}

internal readonly struct FullTile : ITileWidth
{
    public static int Vectors => 3;

    public static bool Masked => false;
}

/// <summary>The GEMM microkernel. Four rows by three vectors, with B's row and a broadcast, fill AVX2's 16 registers.</summary>
internal static unsafe class GemmTile<TSimd, TVector, TWidth>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
    where TWidth : struct, ITileWidth
{
    /// <summary>C = α·A·B + β·C for a C one tile wide. B and C have unit column strides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(in NativeMatrix a, in NativeMatrix b, in NativeMatrix c, double alpha, double beta, in Repeat repeat)
    {
        TVector mask = TSimd.Mask(c.Columns - ((TWidth.Vectors - 1) * TSimd.Lanes));
        nint strideA = a.ColumnStride, strideB = b.RowStride;
        for (nint copy = 0; copy < repeat.Count; copy++)
        {
            for (int row = 0; row < c.Rows; row += 4)
            {
                // Past the last row, the tile repeats it and stores nothing.
                int spare = c.Rows - row - 1;
                nint second = spare > 0 ? a.RowStride : 0;
                nint third = spare > 1 ? 2 * a.RowStride : second;
                nint fourth = spare > 2 ? 3 * a.RowStride : third;
                double* fromA = a.Row(row) + (copy * repeat.StepA), fromB = b.Data + (copy * repeat.StepB);
                TileRow sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                for (int left = a.Columns; left > 0; left--, fromA += strideA, fromB += strideB)
                {
                    TileRow rowOfB = TileRow.Load(fromB, mask);
                    sum0.Add(TSimd.Broadcast(*fromA), rowOfB);
                    sum1.Add(TSimd.Broadcast(fromA[second]), rowOfB);
                    sum2.Add(TSimd.Broadcast(fromA[third]), rowOfB);
                    sum3.Add(TSimd.Broadcast(fromA[fourth]), rowOfB);
                }

                double* target = c.Row(row) + (copy * repeat.StepC);
                sum0.Store(target, alpha, beta, mask);
                if (spare > 0)
                {
                    sum1.Store(target + c.RowStride, alpha, beta, mask);
                }

                if (spare > 1)
                {
                    sum2.Store(target + (2 * c.RowStride), alpha, beta, mask);
                }

                if (spare > 2)
                {
                    sum3.Store(target + (3 * c.RowStride), alpha, beta, mask);
                }
            }
        }
    }

    private struct TileRow
    {
        private TVector first, second, last;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TileRow Load(double* source, TVector mask)
        {
            double* end = source + ((TWidth.Vectors - 1) * TSimd.Lanes);
            TileRow row = default;
            row.first = TWidth.Vectors > 1 ? TSimd.Load(source) : default;
            row.second = TWidth.Vectors > 2 ? TSimd.Load(source + TSimd.Lanes) : default;
            row.last = TWidth.Masked ? TSimd.Load(end, mask) : TSimd.Load(end);
            return row;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(TVector factor, TileRow row)
        {
            if (TWidth.Vectors > 1)
            {
                first = TSimd.MultiplyAdd(factor, row.first, first);
            }

            if (TWidth.Vectors > 2)
            {
                second = TSimd.MultiplyAdd(factor, row.second, second);
            }

            last = TSimd.MultiplyAdd(factor, row.last, last);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(double* target, double alpha, double beta, TVector mask)
        {
            TileRow result = default;
            result.Add(TSimd.Broadcast(alpha), this);
            if (beta != 0)
            {
                result.Add(TSimd.Broadcast(beta), Load(target, mask));
            }

            if (TWidth.Vectors > 1)
            {
                TSimd.Store(target, result.first);
            }

            if (TWidth.Vectors > 2)
            {
                TSimd.Store(target + TSimd.Lanes, result.second);
            }

            double* end = target + ((TWidth.Vectors - 1) * TSimd.Lanes);
            if (TWidth.Masked)
            {
                TSimd.Store(end, result.last, mask);
            }
            else
            {
                TSimd.Store(end, result.last);
            }
        }
    }
}
