using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>Row operations that the factorizations share.</summary>
internal static unsafe class Vectors<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    /// <summary>Copies from any strides into a target with contiguous rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Copy(in NativeMatrix source, in NativeMatrix target)
    {
        int columns = source.Columns;
        nint stride = source.ColumnStride;
        int whole = (columns - 1) & -TSimd.Lanes;
        TVector mask = TSimd.Mask(columns - whole);
        for (int row = 0; row < source.Rows; row++)
        {
            double* from = source.Row(row), to = target.Row(row);
            if (stride == 1)
            {
                for (int column = 0; column < whole; column += TSimd.Lanes)
                {
                    TSimd.Store(to + column, TSimd.Load(from + column));
                }

                TSimd.Store(to + whole, TSimd.Load(from + whole, mask), mask);
            }
            else
            {
                for (int column = 0; column < columns; column++, from += stride)
                {
                    to[column] = *from;
                }
            }
        }
    }

    /// <summary>The inner product of two rows whose length is a whole number of vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, int length)
    {
        TVector even = default, odd = default;
        int at = 0;
        for (; at + TSimd.Lanes < length; at += 2 * TSimd.Lanes)
        {
            even = TSimd.MultiplyAdd(TSimd.Load(x + at), TSimd.Load(y + at), even);
            odd = TSimd.MultiplyAdd(TSimd.Load(x + at + TSimd.Lanes), TSimd.Load(y + at + TSimd.Lanes), odd);
        }

        if (at < length)
        {
            even = TSimd.MultiplyAdd(TSimd.Load(x + at), TSimd.Load(y + at), even);
        }

        return TSimd.Sum(TSimd.Add(even, odd));
    }

    /// <summary>The next whole number of vectors.</summary>
    public static int Padded(int length) => (length + TSimd.Lanes - 1) & -TSimd.Lanes;

    /// <summary>A row stride that is an odd number of cache lines, so that a column's entries do not evict each other.</summary>
    public static int Stride(int length) => ((length + 7) & -8) | 8;
}
