using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// The CPU's <see cref="Workspace.Interpolate"/>: the weights of a few columns at a time, then a product.
/// </summary>
[SkipLocalsInit]
internal static unsafe class Barycentric<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    /// <summary>A whole number of register tiles at every width.</summary>
    public const int PanelColumns = 24;

    // Added to every distance. It changes none but zero, whose node then takes all the weight.
    private const double Touching = 1e-150;

    /// <summary>The scratch has a panel for each thread.</summary>
    public static void Run(
        NativeMatrix source,
        NativeMatrix target,
        NativeMatrix stencil,
        NativeMatrix places,
        double alpha,
        NativeMatrix scratch
    )
    {
        int panels = (target.Columns + PanelColumns - 1) / PanelColumns;
        bool isLarge = 2.0 * source.Rows * stencil.Columns * target.Columns > Threads.WorthwhileFlops;
        int threads = isLarge ? Math.Min(scratch.Rows, panels) : 1;
        Threads.For(threads, threads, part =>
        {
            int start = panels * part / threads * PanelColumns;
            int count = Math.Min(target.Columns, panels * (part + 1) / threads * PanelColumns) - start;
            NativeMatrix own = target.Block(0, start, target.Rows, count);
            Run(source, own, stencil, places.Block(0, start, 2, count), alpha, scratch.Row(part));
        });
    }

    private static void Run(
        in NativeMatrix source,
        in NativeMatrix target,
        in NativeMatrix stencil,
        in NativeMatrix places,
        double alpha,
        double* scratch
    )
    {
        double* totals = stackalloc double[PanelColumns];
        for (int column = 0; column < target.Columns; column += PanelColumns)
        {
            int width = Math.Min(PanelColumns, target.Columns - column);
            NativeMatrix panel = places.Block(0, column, 2, width);
            int lowest = (int)TensorPrimitives.Min<double>(panel.RowSpan(1));
            int highest = (int)TensorPrimitives.Max<double>(panel.RowSpan(1));
            int reach = highest + stencil.Columns;
            bool shared = lowest == highest && lowest >= 0 && reach <= source.Columns;

            // The columns of the source that the stencils cover, themselves or as mirror images.
            int first = Math.Max(0, Math.Min(lowest, (2 * source.Columns) - reach));
            int end = Math.Min(source.Columns, Math.Max(reach, -lowest));
            NativeMatrix weights = new(scratch, end - first, width, PanelColumns);
            if (shared)
            {
                SharedWeights(stencil, panel, weights, totals);
            }
            else
            {
                ShiftedWeights(stencil, panel, weights, totals, first, source.Columns);
            }

            NativeMatrix covered = source.Block(0, first, source.Rows, weights.Rows);
            NativeMatrix result = target.Block(0, column, target.Rows, width);
            Gemm<TSimd, TVector>.Multiply(covered, weights, result, alpha, 0, Repeat.Once, threads: 1);
            for (int row = 0; row < result.Rows; row++)
            {
                Span<double> entries = result.RowSpan(row);
                TensorPrimitives.Divide(entries, new ReadOnlySpan<double>(totals, width), entries);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SharedWeights(
        in NativeMatrix stencil,
        in NativeMatrix places,
        in NativeMatrix weights,
        double* totals
    )
    {
        for (int column = 0; column < places.Columns; column += TSimd.Lanes)
        {
            TVector mask = TSimd.Mask(Math.Min(TSimd.Lanes, places.Columns - column));
            TVector z = TSimd.Load(places.Data + column, mask);
            TVector total = default;
            for (int node = 0; node < stencil.Columns; node++)
            {
                TVector difference = TSimd.Add(z, TSimd.Broadcast(-stencil.Data[node]));
                TVector distance = TSimd.Add(difference, TSimd.Broadcast(Touching));
                TVector weight = TSimd.Divide(TSimd.Broadcast(stencil.Row(1)[node]), distance);
                TSimd.Store(weights.Row(node) + column, weight);
                total = TSimd.Add(total, weight);
            }

            TSimd.Store(totals + column, total);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ShiftedWeights(
        in NativeMatrix stencil,
        in NativeMatrix places,
        in NativeMatrix weights,
        double* totals,
        int firstRow,
        int length
    )
    {
        new Span<double>(weights.Data, weights.Rows * PanelColumns).Clear();
        for (int column = 0; column < places.Columns; column++)
        {
            double z = places[0, column];
            double total = 0;
            int at = (int)places[1, column];
            for (int node = 0; node < stencil.Columns; node++, at++)
            {
                double weight = stencil.Row(1)[node] / (z - stencil.Data[node] + Touching);
                weights.Row(Mirrored(at, length) - firstRow)[column] += weight;
                total += weight;
            }

            totals[column] = total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Mirrored(int index, int length)
    {
        if (index < 0)
        {
            return -1 - index;
        }

        return index >= length ? (2 * length) - 1 - index : index;
    }
}
