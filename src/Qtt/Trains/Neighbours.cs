using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>A change of one digit.</summary>
internal readonly record struct Move(int Site, int Digit);

/// <summary>
/// The entries that differ from a point's in a few digits. With its partial products kept, each costs only the cores
/// from the first of those digits to the last.
/// </summary>
internal sealed class Neighbours : IDisposable
{
    // Only so many other values of a large digit are tried.
    private const int MostValues = 4;

    private readonly BalancedTrain train;
    private readonly int[] point;

    // Each side has its partial product at the bond before each site, from that bond's start, in units of 2^shift.
    private readonly int[] starts;
    private readonly Borrowed<double> left;
    private readonly Borrowed<double> right;
    private readonly long[] leftShifts;
    private readonly long[] rightShifts;

    public Neighbours(BalancedTrain train, int[] point)
    {
        this.train = train;
        this.point = point;
        Core[] cores = train.Cores;
        starts = new int[cores.Length + 2];
        for (int site = 0; site < cores.Length; site++)
        {
            starts[site + 1] = starts[site] + cores[site].LeftRank;
        }

        starts[^1] = starts[^2] + 1;
        left = new(starts[^1]);
        right = new(starts[^1]);
        leftShifts = new long[cores.Length + 1];
        rightShifts = new long[cores.Length + 1];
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
    }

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

    public static int[] Moved(int[] point, IEnumerable<Move> moves)
    {
        int[] moved = [.. point];
        foreach (Move move in moves)
        {
            moved[move.Site] = move.Digit;
        }

        return moved;
    }

    /// <summary>Each move by itself.</summary>
    public static Move[][] Singly(List<Move> moves) => [.. moves.Select(Move[] (move) => [move])];

    public static double[] Entries(BalancedTrain train, int[] point, List<Move> moves)
    {
        using Neighbours around = new(train, point);
        return around.After(Singly(moves));
    }

    /// <summary>The entries after each set of moves. Its sites ascend.</summary>
    public double[] After(IReadOnlyList<Move[]> changes)
    {
        using Borrowed<double> room = new(starts[^1]);
        double[] entries = new double[changes.Count];
        for (int index = 0; index < entries.Length; index++)
        {
            entries[index] = EntryAfter(changes[index], room);
        }

        return entries;
    }

    public void Dispose()
    {
        left.Dispose();
        right.Dispose();
    }

    private double EntryAfter(ReadOnlySpan<Move> moves, Borrowed<double> room)
    {
        int site = moves[0].Site;
        HostMatrix row = At(left, site);
        long exponent = train.Exponent + leftShifts[site];
        for (; !moves.IsEmpty; site++)
        {
            bool isMoved = moves[0].Site == site;
            HostMatrix.Multiply(
                row,
                train.Cores[site].Slice(isMoved ? moves[0].Digit : point[site]),
                At(room, site + 1)
            );
            row = At(room, site + 1);
            moves = isMoved ? moves[1..] : moves;
            exponent += moves.IsEmpty ? rightShifts[site + 1] : ExactAlgebra.TakeExtremeExponent(row.Row(0));
        }

        double product = Summed.Products(row.Row(0), At(right, site).Row(0));
        return Math.ScaleB(product, (int)Math.Clamp(exponent, -5000, 5000));
    }

    private HostMatrix At(Borrowed<double> side, int bond) =>
        new(side.Array, starts[bond], 1, starts[bond + 1] - starts[bond], 0, 1);
}
