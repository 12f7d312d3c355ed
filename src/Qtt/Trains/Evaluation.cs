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

        // Without its last core, a complex train's real form gives both parts of an entry for the work of one.
        int parts = AreBothParts(train, digits) ? 2 : 1;
        using MergedTrain unmerged = new(train with { Cores = train.Cores[..(sites + 1 - parts)] });
        for (int start = 0; start < values.Length; start += parts * most)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(parts * most, values.Length - start);
            using PointBatch points = PointBatch.Of(digits.Slice(start * sites, count * sites), parts * sites);
            using PartialProducts products = new(unmerged, points);
            copy(products, values.Slice(start, count));
        }
    }

    /// <summary>Whether the last digit only picks a part, and each point comes twice, once for each.</summary>
    private static bool AreBothParts(BalancedTrain train, ReadOnlySpan<int> digits)
    {
        int sites = train.Cores.Length;
        bool areBoth = train.Cores[^1] is { Mode: 2, Values: [1, 0, 0, 1] } && digits.Length % (2 * sites) == 0;
        for (; areBoth && !digits.IsEmpty; digits = digits[(2 * sites)..])
        {
            ReadOnlySpan<int> real = digits[..sites];
            ReadOnlySpan<int> imaginary = digits.Slice(sites, sites);
            areBoth = real[^1] == 0 && imaginary[^1] == 1 && real[..^1].SequenceEqual(imaginary[..^1]);
        }

        return areBoth;
    }
}
