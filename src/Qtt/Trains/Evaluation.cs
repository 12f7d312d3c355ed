using Qtt.Devices.Cpu;
using Qtt.Grids;

namespace Qtt.Trains;

/// <summary>Reads entries of a train, many points at a time so that the work is matrix products.</summary>
internal static class Evaluation
{
    /// <summary><paramref name="digits"/> holds one point after another, a digit for each site.</summary>
    public static void Run(
        BalancedTrain train,
        ReadOnlySpan<int> digits,
        Span<double> values,
        CancellationToken cancellation = default
    ) => InBatches(train, digits, values, (products, some) => products.CopyTo(some), cancellation);

    public static void Run(MergedTrain train, PointBatch points, Span<double> values)
    {
        using PartialProducts products = new(train, points);
        products.CopyTo(values);
    }

    /// <summary>For values that a double may not hold.</summary>
    public static WideNumber[] Wide(BalancedTrain train, ReadOnlySpan<int> digits, CancellationToken cancellation)
    {
        WideNumber[] values = new WideNumber[digits.Length / train.Cores.Length];
        InBatches(train, digits, values.AsSpan(), (products, some) => products.CopyTo(some), cancellation);
        return values;
    }

    /// <summary>Every entry, the first site's digit being the most significant.</summary>
    public static double[] Dense(BalancedTrain train)
    {
        // Meeting in the middle keeps the partial products near the square root of the result's size.
        int middle = train.Cores.Length / 2;
        HostMatrix left = new([1], 1, 1);
        HostMatrix right = new([1], 1, 1);
        foreach (Core core in train.Cores[..middle])
        {
            left = (left * core.Wide).Reshaped(left.Rows * core.Mode, core.RightRank);
        }

        foreach (Core core in Enumerable.Reverse(train.Cores[middle..]))
        {
            right = (core.Tall * right).Reshaped(core.LeftRank, core.Mode * right.Columns);
        }

        double[] values = (left * right).Values;
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = new WideNumber(values[index], train.Exponent).ToDouble();
        }

        return values;
    }

    private static void InBatches<T>(
        BalancedTrain train,
        ReadOnlySpan<int> digits,
        Span<T> values,
        Action<PartialProducts, Span<T>> copy,
        CancellationToken cancellation
    )
    {
        int sites = train.Cores.Length;
        int most = PointBatch.CountFor(sites);
        using MergedTrain unmerged = new(train);
        for (int start = 0; start < values.Length; start += most)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(most, values.Length - start);
            using PointBatch points = PointBatch.Of(digits.Slice(start * sites, count * sites), sites);
            using PartialProducts products = new(unmerged, points);
            copy(products, values.Slice(start, count));
        }
    }
}
