using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Reads entries of a train, many points at a time so that the work is matrix products.</summary>
internal static class Evaluation
{
    private const int PointsInTile = 128;

    // Up to this mode size, and this left rank × mode size, computing every digit's branch beats sorting the points.
    private const int SmallMode = 8;
    private const int SmallCore = 56;

    // Balanced cores cannot carry a partial product out of range in so few sites.
    private const int SitesBetweenRescales = 32;

    /// <summary><paramref name="digits"/> holds one point after another, a digit for each site.</summary>
    public static void Run(
        BalancedTrain train,
        ReadOnlySpan<int> digits,
        Span<double> values,
        CancellationToken cancellation = default
    ) => Run(train, digits, values, value => value.ToDouble(), cancellation);

    /// <summary>For values that a double may not hold.</summary>
    public static WideNumber[] Wide(BalancedTrain train, ReadOnlySpan<int> digits, CancellationToken cancellation)
    {
        WideNumber[] values = new WideNumber[digits.Length / train.Cores.Length];
        Run(train, digits, values.AsSpan(), value => value, cancellation);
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

    private static void Run<T>(
        BalancedTrain train,
        ReadOnlySpan<int> digits,
        Span<T> values,
        Func<WideNumber, T> convert,
        CancellationToken cancellation
    )
    {
        int sites = train.Cores.Length;
        int tile = Math.Min(PointsInTile, values.Length);
        int widest = train.Cores.Max(core => core.RightRank);
        int branchCount = Math.Clamp(train.Cores.Max(core => core.Mode), 2, SmallMode);
        double[] state = new double[tile * widest];
        double[] branches = new double[tile * widest * branchCount];
        long[] exponents = new long[tile];
        for (int start = 0; start < values.Length; start += tile)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(tile, values.Length - start);
            state.AsSpan(0, count).Fill(1);
            Array.Fill(exponents, train.Exponent);
            for (int site = 0; site < sites; site++)
            {
                Core core = train.Cores[site];
                Advance(core, state, branches, count, digits[((start * sites) + site)..], sites);
                if (site % SitesBetweenRescales == SitesBetweenRescales - 1)
                {
                    Rescale(state, core.RightRank, exponents.AsSpan(0, count));
                }
            }

            for (int point = 0; point < count; point++)
            {
                values[start + point] = convert(new WideNumber(state[point], exponents[point]));
            }
        }
    }

    /// <summary>Moves the scale of each point's state into its exponent.</summary>
    private static void Rescale(double[] state, int rank, Span<long> exponents)
    {
        for (int point = 0; point < exponents.Length; point++)
        {
            exponents[point] += ExactAlgebra.TakeExponent(state.AsSpan(point * rank, rank));
        }
    }

    /// <summary>
    /// state (point × left) ← state·core[digit of the point], with the points' digits a stride apart.
    /// </summary>
    private static void Advance(
        Core core,
        double[] state,
        double[] branches,
        int count,
        ReadOnlySpan<int> digits,
        int stride
    )
    {
        HostMatrix incoming = new(state, count, core.LeftRank);
        int rank = core.RightRank;
        if (core.Mode <= SmallMode && core.LeftRank * core.Mode <= SmallCore)
        {
            HostMatrix.Multiply(incoming, core.Wide, new HostMatrix(branches, count, core.Mode * rank));
            for (int point = 0; point < count; point++)
            {
                int branch = (point * core.Mode) + digits[point * stride];
                branches.AsSpan(branch * rank, rank).CopyTo(state.AsSpan(point * rank));
            }

            return;
        }

        // Otherwise the points are grouped by their digit, and each group is one product.
        Span<long> keys = stackalloc long[count];
        for (int point = 0; point < count; point++)
        {
            keys[point] = ((long)digits[point * stride] * PointsInTile) + point;
        }

        keys.Sort();
        HostMatrix grouped = new(branches, count, core.LeftRank);
        HostMatrix products = new(branches, count * core.LeftRank, count, rank, rank, 1);
        int first = 0;
        for (int row = 0; row < count; row++)
        {
            incoming.Row((int)(keys[row] % PointsInTile)).CopyTo(grouped.Row(row));
            int digit = (int)(keys[row] / PointsInTile);
            bool endsGroup = row == count - 1 || keys[row + 1] / PointsInTile != digit;
            if (endsGroup)
            {
                int size = row + 1 - first;
                HostMatrix.Multiply(grouped.RowRange(first, size), core.Slice(digit), products.RowRange(first, size));
                first = row + 1;
            }
        }

        for (int row = 0; row < count; row++)
        {
            products.Row(row).CopyTo(state.AsSpan((int)(keys[row] % PointsInTile) * rank));
        }
    }
}
