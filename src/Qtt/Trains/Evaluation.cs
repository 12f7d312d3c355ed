using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Reads entries of a train, many points at a time so that the work is matrix products.</summary>
internal static class Evaluation
{
    private const int PointsInTile = 128;

    // Up to this mode size, one product for every digit beats a product for each point.
    private const int SmallMode = 8;

    // Balanced cores cannot carry a partial product out of range in so few sites.
    private const int SitesBetweenRescales = 32;

    /// <summary><paramref name="digits"/> holds one point after another, a digit for each site.</summary>
    public static void Run(BalancedTrain train, ReadOnlySpan<int> digits, Span<double> values, CancellationToken cancellation = default)
    {
        int sites = train.Cores.Length, tile = Math.Min(PointsInTile, values.Length);
        int widest = train.Cores.Max(core => core.RightRank);
        double[] state = new double[tile * widest], branches = new double[tile * widest * Math.Min(SmallMode, train.Cores.Max(core => core.Mode))];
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
                for (int point = 0; point < count && site % SitesBetweenRescales == SitesBetweenRescales - 1; point++)
                {
                    exponents[point] += ExactAlgebra.TakeExponent(state.AsSpan(point * core.RightRank, core.RightRank));
                }
            }

            for (int point = 0; point < count; point++)
            {
                values[start + point] = new WideNumber(state[point], exponents[point]).ToDouble();
            }
        }
    }

    /// <summary>Every entry, the first site's digit being the most significant.</summary>
    public static double[] Dense(BalancedTrain train)
    {
        // Meeting in the middle keeps the partial products near the square root of the result's size.
        int middle = train.Cores.Length / 2;
        HostMatrix left = new([1], 1, 1), right = new([1], 1, 1);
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

    /// <summary>state (point × left) ← state·core[digit of the point], with the points' digits a stride apart.</summary>
    private static void Advance(Core core, double[] state, double[] branches, int count, ReadOnlySpan<int> digits, int stride)
    {
        HostMatrix incoming = new(state, count, core.LeftRank);
        int rank = core.RightRank;
        if (core.Mode <= SmallMode)
        {
            HostMatrix.Multiply(incoming, core.Wide, new HostMatrix(branches, count, core.Mode * rank));
            for (int point = 0; point < count; point++)
            {
                branches.AsSpan(((point * core.Mode) + digits[point * stride]) * rank, rank).CopyTo(state.AsSpan(point * rank));
            }

            return;
        }

        HostMatrix outgoing = new(branches, count, rank);
        for (int point = 0; point < count; point++)
        {
            HostMatrix.Multiply(incoming.RowRange(point, 1), core.Slice(digits[point * stride]), outgoing.RowRange(point, 1));
        }

        branches.AsSpan(0, count * rank).CopyTo(state);
    }
}
