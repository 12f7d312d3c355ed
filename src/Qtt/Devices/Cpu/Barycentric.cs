using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>The CPU's <see cref="Workspace.Interpolate"/>: the weights of a few columns at a time, then a product.</summary>
[SkipLocalsInit]
internal static unsafe class Barycentric<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    /// <summary>A whole number of register tiles at every width.</summary>
    public const int PanelColumns = 24;

    // Added to every distance. It changes none but zero, whose node then takes all the weight.
    private const double Touching = 1e-150;

    public static void Run(in NativeMatrix source, in NativeMatrix target, in NativeMatrix stencil, in NativeMatrix places, double alpha, double* scratch, int threads)
    {
        double* scales = stackalloc double[PanelColumns];
        for (int column = 0; column < target.Columns; column += PanelColumns)
        {
            NativeMatrix some = places.Block(0, column, 2, Math.Min(PanelColumns, target.Columns - column)), result = target.Block(0, column, target.Rows, some.Columns);
            int first = (int)TensorPrimitives.Min<double>(some.RowSpan(1)), end = (int)TensorPrimitives.Max<double>(some.RowSpan(1)) + stencil.Columns;
            bool shared = end - first == stencil.Columns && first >= 0 && end <= source.Columns;
            (first, end) = (Math.Max(0, Math.Min(first, (2 * source.Columns) - end)), Math.Min(source.Columns, Math.Max(end, -first)));
            NativeMatrix weights = new(scratch, end - first, some.Columns, PanelColumns);
            if (shared)
            {
                SharedWeights(stencil, some, weights, scales);
            }
            else
            {
                ShiftedWeights(stencil, some, weights, scales, first, source.Columns);
            }

            Gemm<TSimd, TVector>.Multiply(source.Block(0, first, source.Rows, weights.Rows), weights, result, alpha, 0, Repeat.Once, threads);
            for (int row = 0; row < result.Rows; row++)
            {
                TensorPrimitives.Divide<double>(result.RowSpan(row), new ReadOnlySpan<double>(scales, some.Columns), result.RowSpan(row));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SharedWeights(in NativeMatrix stencil, in NativeMatrix places, in NativeMatrix weights, double* totals)
    {
        for (int column = 0; column < places.Columns; column += TSimd.Lanes)
        {
            TVector z = TSimd.Load(places.Data + column, TSimd.Mask(Math.Min(TSimd.Lanes, places.Columns - column))), total = default;
            for (int node = 0; node < stencil.Columns; node++)
            {
                TVector distance = TSimd.Add(TSimd.Add(z, TSimd.Broadcast(-stencil.Data[node])), TSimd.Broadcast(Touching));
                TVector weight = TSimd.Divide(TSimd.Broadcast(stencil.Row(1)[node]), distance);
                TSimd.Store(weights.Row(node) + column, weight);
                total = TSimd.Add(total, weight);
            }

            TSimd.Store(totals + column, total);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ShiftedWeights(in NativeMatrix stencil, in NativeMatrix places, in NativeMatrix weights, double* totals, int firstRow, int length)
    {
        new Span<double>(weights.Data, weights.Rows * PanelColumns).Clear();
        for (int column = 0; column < places.Columns; column++)
        {
            double z = places[0, column], total = 0;
            for (int node = 0, at = (int)places[1, column]; node < stencil.Columns; node++, at++)
            {
                double weight = stencil.Row(1)[node] / (z - stencil.Data[node] + Touching);
                weights.Row((at < 0 ? -1 - at : at >= length ? (2 * length) - 1 - at : at) - firstRow)[column] += weight;
                total += weight;
            }

            totals[column] = total;
        }
    }
}
