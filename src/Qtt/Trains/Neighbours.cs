using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>A change of one digit.</summary>
internal readonly record struct Move(int Site, int Digit);

/// <summary>The entries one digit away from a point. With its partial products kept, each costs one core.</summary>
internal static class Neighbours
{
    // Only so many other values of a large digit are tried.
    private const int MostValues = 4;

    /// <summary>Moves at every site, or on a long train at so many random ones.</summary>
    public static List<Move> MovesFrom(int[] point, IReadOnlyList<int> modeSizes, int mostSites, Random random)
    {
        List<Move> moves = [];
        for (int tried = 0; tried < Math.Min(point.Length, mostSites); tried++)
        {
            int site = point.Length > mostSites ? random.Next(point.Length) : tried;
            int mode = modeSizes[site];
            int others = mode - 1;
            for (int step = 1; step <= Math.Min(others, MostValues); step++)
            {
                int shift = others <= MostValues ? step : random.Next(1, mode);
                moves.Add(new Move(site, (point[site] + shift) % mode));
            }
        }

        return moves;
    }

    public static double[] Entries(BalancedTrain train, int[] point, List<Move> moves)
    {
        // Row k of each side is its partial product at the bond before site k.
        Core[] cores = train.Cores;
        int[] starts = new int[cores.Length + 2];
        for (int site = 0; site < cores.Length; site++)
        {
            starts[site + 1] = starts[site] + cores[site].LeftRank;
        }

        starts[^1] = starts[^2] + 1;
        using Borrowed<double> left = new(starts[^1]);
        using Borrowed<double> right = new(starts[^1]);
        using Borrowed<double> moved = new(starts[^1]);
        long[] leftShifts = new long[cores.Length + 1];
        long[] rightShifts = new long[cores.Length + 1];
        HostMatrix At(Borrowed<double> side, int bond) =>
            new(side.Array, starts[bond], 1, starts[bond + 1] - starts[bond], 0, 1);

        left.Array[0] = 1;
        right.Array[starts[^2]] = 1;
        for (int site = 0; site < cores.Length; site++)
        {
            HostMatrix.Multiply(At(left, site), cores[site].Slice(point[site]), At(left, site + 1));
            leftShifts[site + 1] = leftShifts[site] + ExactAlgebra.TakeExtremeExponent(At(left, site + 1).Row(0));
        }

        for (int site = cores.Length - 1; site > 0; site--)
        {
            HostMatrix slice = cores[site].Slice(point[site]);
            Span<double> after = At(right, site + 1).Row(0);
            Span<double> before = At(right, site).Row(0);
            for (int row = 0; row < before.Length; row++)
            {
                before[row] = Summed.Products(slice.Row(row), after);
            }

            rightShifts[site] = rightShifts[site + 1] + ExactAlgebra.TakeExtremeExponent(before);
        }

        double[] entries = new double[moves.Count];
        for (int index = 0; index < entries.Length; index++)
        {
            (int site, int digit) = moves[index];
            HostMatrix.Multiply(At(left, site), cores[site].Slice(digit), At(moved, site + 1));
            double product = Summed.Products(At(moved, site + 1).Row(0), At(right, site + 1).Row(0));
            long exponent = train.Exponent + leftShifts[site] + rightShifts[site + 1];
            entries[index] = Math.ScaleB(product, (int)Math.Clamp(exponent, -5000, 5000));
        }

        return entries;
    }
}
