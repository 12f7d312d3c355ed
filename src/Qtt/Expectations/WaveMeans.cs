using System.Numerics.Tensors;
using Qtt.Calculus;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Expectations;

/// <summary>The means of a density times cos(k·Σ angle), for many k in one pass along its variables.</summary>
internal static class WaveMeans
{
    // So many waves share each product with a variable's weights.
    private const int AtOnce = 32;

    public static Amount[] Of(
        Chain chain,
        Dictionary<int, WaveNodes> nodes,
        int count,
        int stencil,
        CancellationToken cancellation
    )
    {
        // Two rows for each wave: the real and the imaginary part of its mean over the variables so far.
        Scaled state = new(HostMatrix.Of(2 * count, 1, (row, _) => 1 - (row % 2)), 0);
        ScratchMatrix forWaves = new();
        ScratchMatrix forMatrices = new(Environment.ProcessorCount);
        foreach (int axis in chain.Order)
        {
            if (!nodes.TryGetValue(axis, out WaveNodes? own))
            {
                state *= chain.Plain(axis);
                continue;
            }

            Measure measure = chain.MeasureOf(axis, stencil);
            HostMatrix weights = measure.On(own.Panels);
            Waves waves = own.Waves();
            HostMatrix next = HostMatrix.Zeros(2 * count, measure.RightRank);
            for (int first = 0; first < count; first += AtOnce)
            {
                cancellation.ThrowIfCancellationRequested();
                HostMatrix values = forWaves.Shaped(2 * Math.Min(AtOnce, count - first), weights.Rows);
                waves.Next(values);
                HostMatrix matrices = forMatrices.Product(values, weights);
                Advance(state.Matrix.RowRange(2 * first, values.Rows), matrices, next.RowRange(2 * first, values.Rows));
            }

            state = new(next, state.Exponent + ExactAlgebra.TakeExponent(next.Values));
        }

        HostMatrix closed = state.Matrix * chain.Closing;
        return [.. Enumerable.Range(0, count).Select(term => Amount.Of(closed.Row(2 * term), state.Exponent))];
    }

    /// <summary>Each complex row times its own complex matrix. All come as pairs of rows.</summary>
    private static void Advance(HostMatrix rows, HostMatrix matrices, HostMatrix next)
    {
        // (x + iy)(A + iB) has the parts (x, −y)·(A; B) and (y, x)·(A; B).
        int rank = rows.Columns;
        HostMatrix turned = HostMatrix.Zeros(2, 2 * rank);
        for (int row = 0; row < rows.Rows; row += 2)
        {
            rows.Row(row).CopyTo(turned.Row(0));
            TensorPrimitives.Negate(rows.Row(row + 1), turned.Row(0)[rank..]);
            rows.Row(row + 1).CopyTo(turned.Row(1));
            rows.Row(row).CopyTo(turned.Row(1)[rank..]);
            HostMatrix.Multiply(
                turned,
                matrices.RowRange(row, 2).Reshaped(2 * rank, next.Columns),
                next.RowRange(row, 2)
            );
        }
    }
}
