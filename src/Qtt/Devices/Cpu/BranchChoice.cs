using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// One step of drawing points from a train. Each point is a column, so that it runs on vectors of points.
/// </summary>
internal static unsafe class BranchChoice<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // A mass below zero is the train's error, and counts as none. If all are none, the digit is uniform.
    private const double LeastMass = 1e-290;

    /// <summary>See <see cref="CpuDevice.ChooseBranches"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(in NativeMatrix branches, double* weights, in NativeMatrix states, in NativeMatrix table)
    {
        int rank = states.Rows;
        int mode = branches.Rows / rank;
        nint stride = branches.RowStride;
        for (int point = 0; point < branches.Columns; point += TSimd.Lanes)
        {
            double* top = branches.Data + point;
            double* masses = table.Row(2) + point;
            TVector total = default;
            for (int digit = 0; digit < mode; digit++)
            {
                TVector mass = default;
                double* at = top + (digit * stride);
                for (int left = 0; left < rank; left++, at += mode * stride)
                {
                    TVector branch = TSimd.Load(at);
                    mass = TSimd.MultiplyAdd(branch, weights == null ? branch : TSimd.Broadcast(weights[left]), mass);
                }

                mass = TSimd.Add(TSimd.UnlessNegative(mass, mass, default), TSimd.Broadcast(LeastMass));
                TSimd.Store(masses + (digit * table.RowStride), mass);
                total = TSimd.Add(total, mass);
            }

            TVector size = Choose(table, point, mode, total);
            TVector scale = TSimd.Divide(TSimd.Broadcast(1), weights == null ? TSimd.Sqrt(size) : size);
            scale = TSimd.UnlessNegative(TSimd.Add(size, TSimd.Broadcast(-2 * LeastMass)), scale, default);
            TVector chosen = TSimd.Load(table.Row(1) + point);
            for (int left = 0; left < rank; left++, top += mode * stride)
            {
                TVector state = TSimd.Load(top);
                for (int digit = 1; digit < mode; digit++)
                {
                    TVector beyond = TSimd.Add(chosen, TSimd.Broadcast(-digit));
                    state = TSimd.UnlessNegative(beyond, TSimd.Load(top + (digit * stride)), state);
                }

                TSimd.Store(states.Row(left) + point, TSimd.Multiply(scale, state));
            }
        }
    }

    /// <summary>Writes the digits and what is left of the draws, and returns the digits' masses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Choose(in NativeMatrix table, int point, int mode, TVector total)
    {
        TVector rest = TSimd.Multiply(TSimd.Load(table.Data + point), total);
        TVector within = rest;
        TVector size = TSimd.Load(table.Row(2) + point);
        TVector chosen = default;
        for (int digit = 1; digit < mode; digit++)
        {
            rest = TSimd.MultiplyAdd(TSimd.Broadcast(-1), TSimd.Load(table.Row(digit + 1) + point), rest);
            chosen = TSimd.UnlessNegative(rest, TSimd.Broadcast(digit), chosen);
            size = TSimd.UnlessNegative(rest, TSimd.Load(table.Row(digit + 2) + point), size);
            within = TSimd.UnlessNegative(rest, rest, within);
        }

        TSimd.Store(table.Data + point, TSimd.Multiply(TSimd.Divide(within, size), TSimd.Broadcast(1 - 1e-15)));
        TSimd.Store(table.Row(1) + point, chosen);
        return size;
    }
}
