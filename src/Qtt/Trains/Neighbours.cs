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

    public static double[] Entries(BalancedTrain train, int[] point, List<Move> moves)
    {
        using Neighbours around = new(train, point);
        return around.After(moves);
    }

    /// <summary>For every choice of the digits at some ascending sites, of which the first varies slowest.</summary>
    public double[] Along(int[] sites)
    {
        HostMatrix rows = At(left, sites[0]);
        long shift = leftShifts[sites[0]];
        for (int site = sites[0]; site <= sites[^1]; site++)
        {
            Core core = train.Cores[site];
            rows *= sites.Contains(site) ? core.Wide : core.Slice(point[site]);
            rows = rows.Reshaped(rows.Values.Length / core.RightRank, core.RightRank);
            shift += ExactAlgebra.TakeExtremeExponent(rows.Values);
        }

        return [.. Enumerable.Range(0, rows.Rows).Select(row => Closed(rows.Row(row), shift, sites[^1] + 1))];
    }

    public void Dispose()
    {
        left.Dispose();
        right.Dispose();
    }

    private double[] After(List<Move> moves)
    {
        using Borrowed<double> moved = new(starts[^1]);
        double[] entries = new double[moves.Count];
        for (int index = 0; index < entries.Length; index++)
        {
            (int site, int digit) = moves[index];
            HostMatrix.Multiply(At(left, site), train.Cores[site].Slice(digit), At(moved, site + 1));
            entries[index] = Closed(At(moved, site + 1).Row(0), leftShifts[site], site + 1);
        }

        return entries;
    }

    /// <summary>The entry of a partial product that goes on from a bond with the point's own digits.</summary>
    private double Closed(Span<double> row, long shift, int bond)
    {
        long exponent = train.Exponent + shift + rightShifts[bond];
        return Math.ScaleB(Summed.Products(row, At(right, bond).Row(0)), (int)Math.Clamp(exponent, -5000, 5000));
    }

    private HostMatrix At(Borrowed<double> side, int bond) =>
        new(side.Array, starts[bond], 1, starts[bond + 1] - starts[bond], 0, 1);
}
