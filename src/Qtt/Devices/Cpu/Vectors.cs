using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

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
        bool isColumnMajor = source.RowStride == 1 && source.ColumnStride != 1;
        if (Avx.IsSupported && isColumnMajor && source.Rows >= 4 && source.Columns >= 4)
        {
            Transpose(source, target);
            return;
        }

        int columns = source.Columns;
        nint stride = source.ColumnStride;
        int whole = (columns - 1) & -TSimd.Lanes;
        TVector mask = TSimd.Mask(columns - whole);
        for (int row = 0; row < source.Rows; row++)
        {
            double* from = source.Row(row);
            double* to = target.Row(row);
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
        TVector even = default;
        TVector odd = default;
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

    /// <summary>
    /// The first index, in a range of whole vectors, whose entry has this absolute value; the start if none has.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOfSize(double* values, int start, int end, double size)
    {
        // It looks at every vector, because a loop that left early would be mispredicted every time.
        int found = start;
        for (int at = end - TSimd.Lanes; at >= start; at -= TSimd.Lanes)
        {
            uint matches = TSimd.Matches(TSimd.MaxAbs(default, TSimd.Load(values + at)), size);
            int onesIfAny = -(int)matches >> 31;
            found += (at + BitOperations.TrailingZeroCount(matches) - found) & onesIfAny;
        }

        return found;
    }

    /// <summary>The next whole number of vectors.</summary>
    public static int Padded(int length) => (length + TSimd.Lanes - 1) & -TSimd.Lanes;

    /// <summary>
    /// A row stride that is an odd number of cache lines, so that a column's entries do not evict each other.
    /// </summary>
    public static int Stride(int length) => ((length + 7) & -8) | 8;

    /// <summary>
    /// Four by four in registers. The last block of each side overlaps the one before it, so there is no remainder.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(in NativeMatrix source, in NativeMatrix target)
    {
        nint fromStride = source.ColumnStride;
        nint toStride = target.RowStride;
        int columns = source.Columns;
        int rows = source.Rows;
        for (int column = 0; column < columns; column += 4)
        {
            double* first = source.Data + (Math.Min(column, columns - 4) * fromStride);
            double* top = target.Data + Math.Min(column, columns - 4);
            for (int row = 0; row < rows; row += 4)
            {
                double* from = first + Math.Min(row, rows - 4);
                double* to = top + (Math.Min(row, rows - 4) * toStride);
                Vector256<double> a = Avx.LoadVector256(from);
                Vector256<double> b = Avx.LoadVector256(from + fromStride);
                Vector256<double> c = Avx.LoadVector256(from + (2 * fromStride));
                Vector256<double> d = Avx.LoadVector256(from + (3 * fromStride));
                Vector256<double> evenAb = Avx.UnpackLow(a, b);
                Vector256<double> oddAb = Avx.UnpackHigh(a, b);
                Vector256<double> evenCd = Avx.UnpackLow(c, d);
                Vector256<double> oddCd = Avx.UnpackHigh(c, d);
                Avx.Store(to, Avx.Permute2x128(evenAb, evenCd, 0x20));
                Avx.Store(to + toStride, Avx.Permute2x128(oddAb, oddCd, 0x20));
                Avx.Store(to + (2 * toStride), Avx.Permute2x128(evenAb, evenCd, 0x31));
                Avx.Store(to + (3 * toStride), Avx.Permute2x128(oddAb, oddCd, 0x31));
            }
        }
    }
}
