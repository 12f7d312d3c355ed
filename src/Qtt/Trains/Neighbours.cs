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
        int sites = point.Length;
        Partial[] left = new Partial[sites + 1];
        Partial[] right = new Partial[sites + 1];
        left[0] = new Partial(new HostMatrix([1], 1, 1), train.Exponent);
        right[sites] = new Partial(new HostMatrix([1], 1, 1), 0);
        for (int step = 0; step < sites; step++)
        {
            int back = sites - 1 - step;
            left[step + 1] = left[step].Times(train.Cores[step].Slice(point[step]));
            right[back] = right[back + 1].Times(train.Cores[back].Slice(point[back]).Transposed);
        }

        double EntryAfter(Move move)
        {
            Partial before = left[move.Site].Times(train.Cores[move.Site].Slice(move.Digit));
            Partial after = right[move.Site + 1];
            double product = Summed.Products(before.Row.Values, after.Row.Values);
            return new WideNumber(product, before.Exponent + after.Exponent).ToDouble();
        }

        return [.. moves.Select(EntryAfter)];
    }

    /// <summary>2^Exponent times a row.</summary>
    private readonly record struct Partial(HostMatrix Row, long Exponent)
    {
        public Partial Times(HostMatrix slice)
        {
            HostMatrix row = Row * slice;
            return new Partial(row, Exponent + ExactAlgebra.TakeExponent(row.Values));
        }
    }
}
