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

/// <summary>
/// The GEMM microkernel. Four rows by three vectors, with B's row and a broadcast, fill AVX2's 16 registers.
/// </summary>
internal static unsafe class GemmTile<TSimd, TVector, TWidth>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
    where TWidth : struct, ITileWidth
{
    private static int LastVector
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (TWidth.Vectors - 1) * TSimd.Lanes;
    }

    /// <summary>C = α·A·B + β·C for a C one tile wide. B and C have unit column strides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(
        in NativeMatrix a,
        in NativeMatrix b,
        in NativeMatrix c,
        double alpha,
        double beta,
        in Repeat repeat
    )
    {
        TVector mask = TSimd.Mask(c.Columns - LastVector);
        nint strideA = a.ColumnStride;
        nint strideB = b.RowStride;
        for (nint copy = 0; copy < repeat.Count; copy++)
        {
            for (int row = 0; row < c.Rows; row += 4)
            {
                // Past the last row, the tile repeats it and stores nothing.
                int spare = c.Rows - row - 1;
                nint second = spare > 0 ? a.RowStride : 0;
                nint third = spare > 1 ? 2 * a.RowStride : second;
                nint fourth = spare > 2 ? 3 * a.RowStride : third;
                double* fromA = a.Row(row) + (copy * repeat.StepA);
                double* fromB = b.Data + (copy * repeat.StepB);

                // The vectors are separate locals because the JIT keeps a struct of them in memory.
                TVector a0 = default;
                TVector a1 = default;
                TVector a2 = default;
                TVector b0 = default;
                TVector b1 = default;
                TVector b2 = default;
                TVector c0 = default;
                TVector c1 = default;
                TVector c2 = default;
                TVector d0 = default;
                TVector d1 = default;
                TVector d2 = default;
                for (int left = a.Columns; left > 0; left--, fromA += strideA, fromB += strideB)
                {
                    TVector x = TWidth.Vectors > 1 ? TSimd.Load(fromB) : default;
                    TVector y = TWidth.Vectors > 2 ? TSimd.Load(fromB + TSimd.Lanes) : default;
                    TVector z = TWidth.Masked ? TSimd.Load(fromB + LastVector, mask) : TSimd.Load(fromB + LastVector);
                    Add(TSimd.Broadcast(*fromA), x, y, z, ref a0, ref a1, ref a2);
                    Add(TSimd.Broadcast(fromA[second]), x, y, z, ref b0, ref b1, ref b2);
                    Add(TSimd.Broadcast(fromA[third]), x, y, z, ref c0, ref c1, ref c2);
                    Add(TSimd.Broadcast(fromA[fourth]), x, y, z, ref d0, ref d1, ref d2);
                }

                double* target = c.Row(row) + (copy * repeat.StepC);
                Store(target, a0, a1, a2, alpha, beta, mask);
                if (spare > 0)
                {
                    Store(target + c.RowStride, b0, b1, b2, alpha, beta, mask);
                }

                if (spare > 1)
                {
                    Store(target + (2 * c.RowStride), c0, c1, c2, alpha, beta, mask);
                }

                if (spare > 2)
                {
                    Store(target + (3 * c.RowStride), d0, d1, d2, alpha, beta, mask);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(
        TVector factor,
        TVector x,
        TVector y,
        TVector z,
        ref TVector first,
        ref TVector second,
        ref TVector last
    )
    {
        first = TWidth.Vectors > 1 ? TSimd.MultiplyAdd(factor, x, first) : first;
        second = TWidth.Vectors > 2 ? TSimd.MultiplyAdd(factor, y, second) : second;
        last = TSimd.MultiplyAdd(factor, z, last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(
        double* target,
        TVector first,
        TVector second,
        TVector last,
        double alpha,
        double beta,
        TVector mask
    )
    {
        if (TWidth.Vectors > 1)
        {
            Store(target, first, alpha, beta);
        }

        if (TWidth.Vectors > 2)
        {
            Store(target + TSimd.Lanes, second, alpha, beta);
        }

        if (TWidth.Masked)
        {
            last = TSimd.Multiply(TSimd.Broadcast(alpha), last);
            if (beta != 0)
            {
                last = TSimd.MultiplyAdd(TSimd.Broadcast(beta), TSimd.Load(target + LastVector, mask), last);
            }

            TSimd.Store(target + LastVector, last, mask);
        }
        else
        {
            Store(target + LastVector, last, alpha, beta);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* target, TVector sum, double alpha, double beta)
    {
        sum = TSimd.Multiply(TSimd.Broadcast(alpha), sum);
        TSimd.Store(target, beta == 0 ? sum : TSimd.MultiplyAdd(TSimd.Broadcast(beta), TSimd.Load(target), sum));
    }
}
