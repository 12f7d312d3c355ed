using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>Multiplies each row by a small matrix of its own choice.</summary>
internal static unsafe class RowProducts<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    /// <summary>target[p] = rows[p]·(the matrix moved on by keys[p]·step). Every row is contiguous.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(
        in NativeMatrix rows,
        in NativeMatrix matrix,
        nint step,
        int* keys,
        in NativeMatrix target
    )
    {
        int depth = rows.Columns;
        int count = rows.Rows;
        nint stride = matrix.RowStride;
        nint strideOfRows = rows.RowStride;
        nint strideOfTarget = target.RowStride;
        for (int column = 0; column < target.Columns; column += TSimd.Lanes)
        {
            TVector mask = TSimd.Mask(Math.Min(TSimd.Lanes, target.Columns - column));
            double* top = matrix.Data + column;
            double* row = rows.Data;
            double* result = target.Data + column;

            // Two rows at a time hide a sum's latency. A lone last row is done twice, to the same effect.
            for (int point = 0; point < count; point += 2, row += 2 * strideOfRows, result += 2 * strideOfTarget)
            {
                int next = point + 1 < count ? 1 : 0;
                double* otherRow = row + (next * strideOfRows);
                double* entries = top + (keys[point] * step);
                double* otherEntries = top + (keys[point + next] * step);
                TVector sum = default;
                TVector otherSum = default;
                for (int index = 0; index < depth; index++, entries += stride, otherEntries += stride)
                {
                    sum = TSimd.MultiplyAdd(TSimd.Broadcast(row[index]), TSimd.Load(entries, mask), sum);
                    TVector factor = TSimd.Broadcast(otherRow[index]);
                    otherSum = TSimd.MultiplyAdd(factor, TSimd.Load(otherEntries, mask), otherSum);
                }

                TSimd.Store(result, sum, mask);
                TSimd.Store(result + (next * strideOfTarget), otherSum, mask);
            }
        }
    }
}
