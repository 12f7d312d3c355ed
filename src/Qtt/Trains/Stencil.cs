using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt;

/// <summary>Adds Weight·f(i + Offset) to the result at each index i from Start up to, and without, End.</summary>
internal readonly record struct Tap(BigInteger Start, BigInteger End, BigInteger Offset, double Weight)
{
    /// <summary>What multiplies the weight in each of several results that are made at once.</summary>
    public double[] Channels { get; init; } = One;

    private static double[] One { get; } = [1];

    /// <summary>
    /// The taps of weight × f(i + offset). What lies outside the axis is zero, unless it is periodic.
    /// </summary>
    public static Tap[] Shift(BigInteger count, BigInteger offset, bool isPeriodic, double weight = 1)
    {
        if (!isPeriodic)
        {
            return [BigInteger.Abs(offset) < count ? new Tap(0, count, offset, weight) : new Tap(0, count, 0, 0)];
        }

        BigInteger ahead = ((offset % count) + count) % count;
        return [new Tap(0, count, ahead, weight), new Tap(0, count, ahead - count, weight)];
    }

    /// <summary>
    /// The part that writes the block of indices from <paramref name="row"/> and reads the one from
    /// <paramref name="column"/>, counted within those blocks.
    /// </summary>
    public Tap Within(BigInteger row, BigInteger column, BigInteger size)
    {
        BigInteger offset = Offset + row - column;
        BigInteger start = BigInteger.Max(Start - row, BigInteger.Max(0, -offset));
        BigInteger end = BigInteger.Min(End - row, BigInteger.Min(size, size - offset));
        return this with { Start = start, End = end, Offset = offset };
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

    public static TensorTrain Apply(TensorTrain train, int axis, IEnumerable<Tap> taps) =>
        new(Apply(train.Balanced, train.RequireGrid().SitesOf(axis).ToArray(), taps, []), train.Grid);

    /// <param name="train">What is read.</param>
    /// <param name="sites">Those of the axis's digits, the most significant first, and then the tail's. They
    /// ascend.</param>
    /// <param name="taps">What to add up.</param>
    /// <param name="tail">Cores that weigh the taps' channels, at sites on which the train does not depend.</param>
    /// <param name="isPaired">Whether it is the real form of a complex train, which it then stays.</param>
    public static BalancedTrain Apply(
        BalancedTrain train,
        int[] sites,
        IEnumerable<Tap> taps,
        Core[] tail,
        bool isPaired = false
    )
    {
        Core[] cores = [.. train.Cores];
        Digit[] digits = Run(cores[sites[0]].Mode, sites.Length - tail.Length, [.. taps]);
        int site = sites[0];
        void Replace(int place, int states, Func<Core, Core> change)
        {
            for (; site < sites[place]; site++)
            {
                cores[site] = ExactAlgebra.Kronecker(
                    Core.Identity(states, cores[site].Mode),
                    cores[site],
                    Pairing.Hadamard
                );
            }

            cores[site] = change(cores[site]);
            site++;
        }

        foreach ((int place, Digit digit) in digits.Index())
        {
            Replace(place, digit.Before, digit.Applied);
        }

        foreach ((int place, Core weights) in tail.Index())
        {
            int at = sites.Length - tail.Length + place;
            Replace(at, weights.LeftRank, core => ExactAlgebra.Kronecker(weights, core, Pairing.Hadamard));
        }

        return BalancedTrain.Of(cores, train.Exponent, isPaired: isPaired);
    }

    /// <summary>The taps as the cores of an operator on one axis.</summary>
    public static BalancedTrain Operator(Axis axis, IEnumerable<Tap> taps)
    {
        int size = axis.Base;
        Core identity = Core.Of(1, checked(size * size), 1, (_, digit, _) => digit % (size + 1) == 0 ? 1 : 0);
        Core[] moving = [.. Run(size, axis.Digits, [.. taps]).Select(digit => digit.AsOperator(size))];
        return BalancedTrain.Of([.. moving, .. Enumerable.Repeat(identity, axis.Digits - moving.Length)]);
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

    /// <summary>
    /// What the leading digits do. Those below the taps' common unit pass unchanged, and are left out.
    /// </summary>
    private static Digit[] Run(int mode, int digitCount, Tap[] taps)
    {
        BigInteger size = BigInteger.Pow(mode, digitCount);
        BigInteger unit = taps.SelectMany(tap => new[] { tap.Start, tap.End, tap.Offset }).Aggregate(size, Gcd);
        List<Tap[]> states = [taps];
        List<Digit> digits = [];
        do
        {
            size /= mode;
            (Digit digit, states) = Advance(
                states,
                mode,
                size,
                channels: unit % size == 0 ? taps[0].Channels.Length : null
            );
            digits.Add(digit);
        } while (unit % size != 0);

        return [.. digits];
    }

    /// <summary>
    /// After the last digit, which is given the number of channels, those take the place of the states.
    /// </summary>
    private static (Digit Digit, List<Tap[]> States) Advance(
        List<Tap[]> states,
        int mode,
        BigInteger size,
        int? channels
    )
    {
        Dictionary<Tap[], int> next = new(SameTaps);
        List<Move> moves = [];
        foreach ((int from, Tap[] taps) in states.Index())
        {
            for (int row = 0; row < mode; row++)
            {
                foreach ((int column, Tap[] alive) in Reads(taps, row, mode, size))
                {
                    Move Into(int channel) =>
                        new(from, row, column, channel, alive.Sum(tap => tap.Weight * tap.Channels[channel]));

                    next.TryAdd(alive, next.Count);
                    moves.AddRange(
                        channels is int count
                            ? Enumerable.Range(0, count).Select(Into)
                            : [new(from, row, column, next[alive], 1)]
                    );
                }
            }
        }

        Digit digit = new(states.Count, channels ?? next.Count, moves);
        return (digit, [.. next.OrderBy(state => state.Value).Select(state => state.Key)]);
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

    /// <summary>The moves of one digit, and the numbers of states on either side.</summary>
    private sealed record Digit(int Before, int After, List<Move> Moves)
    {
        public Core Applied(Core core)
        {
            Core result = new(Before * core.LeftRank, core.Mode, After * core.RightRank);
            foreach (Move move in Moves)
            {
                for (int left = 0; left < core.LeftRank; left++)
                {
                    Span<double> row = result.Slice(move.Row).Row((move.From * core.LeftRank) + left);
                    Span<double> target = row.Slice(move.To * core.RightRank, core.RightRank);
                    TensorPrimitives.MultiplyAdd(core.Slice(move.Column).Row(left), move.Weight, target, target);
                }
            }

            return result;
        }

        public Core AsOperator(int size)
        {
            Core result = new(Before, size * size, After);
            foreach (Move move in Moves)
            {
                result[move.From, (move.Row * size) + move.Column, move.To] += move.Weight;
            }

            return result;
        }
    }
}
