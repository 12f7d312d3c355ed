using System.Numerics;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Methods;

namespace Qtt.Planning;

/// <summary>Chooses the layout of a normal density from its predicted ranks.</summary>
internal static class NormalOrder
{
    // Up to this many variables, every subset is tried as the left side of a cut.
    private const int MostForExactSearch = 10;

    // Another order must cost less than this share of the natural one.
    private const double WorthAChange = 0.8;

    // A lone pair of this rank is a thin ridge, whose rank is some tens once it is interleaved.
    private const double RankOfThinPair = 400;

    public static Grid Best(NormalModel model, Grid grid, double tolerance)
    {
        Grid Serial(int[] order) => grid.InGroups(order.Select(axis => new[] { axis }));
        Candidate Tried(int[] order) => new(order, new ChainForecast(model, Serial(order), tolerance).Between);

        Candidate natural = Tried(model.Natural.Order);
        IEnumerable<int[]> orders =
            model.Size <= MostForExactSearch
                ? [Cheapest(model, tolerance)]
                : [Arrangement.Of(Couplings(model.Precision)), Arrangement.Of(Couplings(model.Covariance))];
        Candidate? other = orders
            .Where(order => !order.SequenceEqual(natural.Order))
            .Select(Tried)
            .MinBy(tried => tried.Cost);
        Candidate best = other?.Cost < WorthAChange * natural.Cost ? other : natural;
        return grid.InGroups(best.Groups());
    }

    /// <summary>The squared correlations, without those that are round-off.</summary>
    private static HostMatrix Couplings(HostMatrix matrix)
    {
        double Squared(int i, int j)
        {
            double square = matrix[i, j] / matrix[i, i] * (matrix[i, j] / matrix[j, j]);
            return square > 1e-24 ? square : 0;
        }

        return HostMatrix.Of(matrix.Rows, matrix.Rows, Squared);
    }

    /// <summary>The order of least cost, by dynamic programming over the sets of variables that come first.</summary>
    private static int[] Cheapest(NormalModel model, double tolerance)
    {
        int[] axes = [.. Enumerable.Range(0, model.Size)];
        int whole = (1 << model.Size) - 1;
        double error = Math.Max(Precision.NoiseFloor(1), tolerance);
        double[] ranks = new double[whole + 1];
        (double Cost, int Last)[] best = new (double, int)[whole + 1];
        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default);
        for (int set = 1; set <= whole; set++)
        {
            int[] sides = [.. axes.OrderBy(axis => ((set >> axis) & 1) == 0)];
            int inside = BitOperations.PopCount((uint)set);
            ranks[set] =
                whole - set < set
                    ? ranks[whole - set]
                    : Mehler.Rank(Mehler.Ratios(workspace, model.Precision.Picked(sides, sides), inside, error), error);
            best[set] = sides[..inside].Min(axis => (best[set - (1 << axis)].Cost + Math.Pow(ranks[set], 3), axis));
        }

        List<int> order = [];
        for (int set = whole; set > 0; set -= 1 << best[set].Last)
        {
            order.Add(best[set].Last);
        }

        return order[0] < order[^1] ? [.. order] : [.. Enumerable.Reverse(order)];
    }

    /// <summary>An order, and the rank after each of its variables as far as they are known.</summary>
    private sealed record Candidate(int[] Order, double[] Ranks)
    {
        public double Cost =>
            Ranks.Length < Order.Length ? double.PositiveInfinity : Ranks.Sum(rank => Math.Pow(rank, 3));

        public IEnumerable<int[]> Groups()
        {
            for (int place = 0; place < Order.Length; place++)
            {
                bool isThin = place + 1 < Ranks.Length && Ranks[place] > RankOfThinPair;
                bool isLonePair = isThin && Ranks[place + 1] == 1 && (place == 0 || Ranks[place - 1] == 1);
                int size = isLonePair ? 2 : 1;
                yield return Order[place..(place + size)];
                place += size - 1;
            }
        }
    }
}
