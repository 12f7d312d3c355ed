using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Adds Weight·f(i + Offset) to the result at each index i from Start up to, and without, End.</summary>
internal readonly record struct Tap(BigInteger Start, BigInteger End, BigInteger Offset, double Weight)
{
    /// <summary>
    /// The part that writes the block of indices from <paramref name="row"/> and reads the one from
    /// <paramref name="column"/>, counted within those blocks.
    /// </summary>
    public Tap Within(BigInteger row, BigInteger column, BigInteger size)
    {
        BigInteger offset = Offset + row - column;
        BigInteger start = BigInteger.Max(Start - row, BigInteger.Max(0, -offset));
        BigInteger end = BigInteger.Min(End - row, BigInteger.Min(size, size - offset));
        return new Tap(start, end, offset, Weight);
    }
}

/// <summary>
/// Applies taps along one axis with no truncation, so that no point is lost. The bond gains a state: the taps that are
/// still alive, given the digits so far of the index written and of the index read.
/// </summary>
internal static class Stencil
{
    private static readonly EqualityComparer<Tap[]> SameTaps = EqualityComparer<Tap[]>.Create(
        (a, b) => a.AsSpan().SequenceEqual(b),
        taps => HashCode.Combine(taps.Length, taps[0], taps[^1])
    );

    public static TensorTrain Apply(TensorTrain train, int axis, IEnumerable<Tap> taps)
    {
        Grid grid = train.RequireGrid();
        Core[] cores = [.. train.Balanced.Cores];
        BigInteger size = grid.Axes[axis].Count;
        List<Tap[]> states =
        [
            [.. taps],
        ];
        BigInteger unit = states[0].SelectMany(tap => new[] { tap.Start, tap.End, tap.Offset }).Aggregate(size, Gcd);

        // The digits below the taps' common unit pass unchanged.
        for (int site = grid.SitesOf(axis)[0]; unit % size != 0; site++)
        {
            Core core = cores[site];
            if (grid.Sites[site].Axis != axis)
            {
                cores[site] = ExactAlgebra.Kronecker(Core.Identity(states.Count, core.Mode), core, Pairing.Hadamard);
                continue;
            }

            size /= core.Mode;
            (cores[site], states) = Advance(core, states, size, isLast: unit % size == 0);
        }

        return new TensorTrain(BalancedTrain.Of(cores, train.Balanced.Exponent), grid);
    }

    /// <summary>The weights of a difference of some order, whose magnitudes sum to 1.</summary>
    public static double[] Difference(int order)
    {
        double[] weights = [1];
        for (int step = 0; step < order; step++)
        {
            weights = [.. weights.Prepend(0).Zip(weights.Append(0), (after, before) => (after - before) / 2)];
        }

        return weights;
    }

    private static BigInteger Gcd(BigInteger a, BigInteger b) => BigInteger.GreatestCommonDivisor(a, b);

    private static (Core Core, List<Tap[]> States) Advance(Core core, List<Tap[]> states, BigInteger size, bool isLast)
    {
        Dictionary<Tap[], int> next = new(SameTaps);
        List<Move> moves = [];
        foreach ((int from, Tap[] taps) in states.Index())
        {
            for (int row = 0; row < core.Mode; row++)
            {
                foreach ((int column, Tap[] alive) in Reads(taps, row, core.Mode, size))
                {
                    next.TryAdd(alive, next.Count);
                    double weight = isLast ? alive.Sum(tap => tap.Weight) : 1;
                    moves.Add(new Move(from, row, column, isLast ? 0 : next[alive], weight));
                }
            }
        }

        Core result = new(states.Count * core.LeftRank, core.Mode, (isLast ? 1 : next.Count) * core.RightRank);
        foreach (Move move in moves)
        {
            for (int left = 0; left < core.LeftRank; left++)
            {
                Span<double> row = result.Slice(move.Row).Row((move.From * core.LeftRank) + left);
                Span<double> target = row.Slice(move.To * core.RightRank, core.RightRank);
                TensorPrimitives.MultiplyAdd(core.Slice(move.Column).Row(left), move.Weight, target, target);
            }
        }

        return (result, [.. next.OrderBy(state => state.Value).Select(state => state.Key)]);
    }

    /// <summary>The digits that are read to write one digit, each with the taps that read it.</summary>
    private static IEnumerable<(int Column, Tap[] Alive)> Reads(Tap[] taps, int row, int mode, BigInteger size)
    {
        IEnumerable<(int Column, Tap Part)> PartsOf(Tap tap)
        {
            int nearest = row + (int)(tap.Offset / size);
            IEnumerable<int> columns = Enumerable.Range(nearest - 1, 3).Where(column => column >= 0 && column < mode);
            return columns.Select(column => (column, tap.Within(row * size, column * size, size)));
        }

        return taps.SelectMany(PartsOf)
            .Where(read => read.Part.Start < read.Part.End)
            .GroupBy(read => read.Column, read => read.Part)
            .Select(reads => (reads.Key, reads.ToArray()));
    }

    private readonly record struct Move(int From, int Row, int Column, int To, double Weight);
}
