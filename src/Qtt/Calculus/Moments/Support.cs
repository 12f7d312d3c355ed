using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Where on one axis a density is more than its train's own error. That error is often faint copies of the peak, far
/// away, which no sample meets and a variance magnifies. So the axis is cut into blocks that grow with their distance
/// from the centre, and each block's share is found exactly.
/// </summary>
/// <param name="Window">The coordinates beyond which the density has died away, if what is there would matter.</param>
/// <param name="Doubt">What the parts that are as faint as the error may add, as a share of the variance.</param>
internal sealed record Support(Interval? Window, double Doubt)
{
    // A block is taken for the train's error up to so many times that.
    private const double Leeway = 3;

    // A tail that falls faster than this power of the distance is an exponential one.
    private const double SteepestPower = 7;

    // A share of the variance that is not worth a thought.
    private const double Negligible = 1e-11;

    /// <summary>The line is the mean over the other axes, of a train with this relative RMS error.</summary>
    public static Support Of(TensorTrain line, BigInteger centre, double relativeError)
    {
        List<Block> blocks = BlocksOf(line, centre);
        double faint = Leeway * relativeError * Statistics.Length([.. blocks.Select(block => block.Norm)]);
        int first = blocks.FindIndex(block => block.Norm > faint);
        int last = blocks.FindLastIndex(block => block.Norm > faint);
        double variance = blocks.Where(block => block.Norm > faint).Sum(block => block.Moment);
        if (!(variance > 0))
        {
            return new Support(null, 0);
        }

        // A tail that still counts where it sinks into the error may be real, and is followed to its end.
        double diedAway = Math.Max(Negligible, 10 * Leeway * relativeError) * variance;
        while (first > 0 && blocks[first].Moment > diedAway)
        {
            first--;
        }

        while (last < blocks.Count - 1 && blocks[last].Moment > diedAway)
        {
            last++;
        }

        double doubt = blocks[first..(last + 1)].Where(block => block.Norm <= faint).Sum(block => block.Moment);
        doubt += LostTail(blocks.FindAll(block => block.First > centre), faint);
        doubt += LostTail(blocks.FindAll(block => block.Last < centre), faint);
        Block[] outside = [.. blocks[..first], .. blocks[(last + 1)..]];
        double beyond = outside.Sum(block => block.Moment);

        // Copies of the peak fill little of a block. A level floor may be the function's own.
        double roundOff = 30 * Precision.Epsilon * blocks.Max(block => block.Level);
        doubt += outside.Where(block => block.IsLevel && block.Level > roundOff).Sum(block => block.Moment);
        Axis axis = line.RequireGrid().Axes[0];
        Interval window = new(axis.Coordinate(blocks[first].First), axis.Coordinate(blocks[last].Last));
        return new Support(beyond > Negligible * variance ? window : null, doubt / variance);
    }

    /// <summary>Weights on the axis, with zeros outside the window.</summary>
    public BalancedTrain Restrict(Axis axis, BalancedTrain weights)
    {
        if (Window is not { } window)
        {
            return weights;
        }

        Grid line = new([axis]);
        BalancedTrain above = ExactForms.Step(line, x => x >= window.Low ? 1 : 0);
        BalancedTrain below = ExactForms.Step(line, x => x <= window.High ? 1 : 0);
        return ExactAlgebra.Multiply(weights, ExactAlgebra.Multiply(above, below, Pairing.Hadamard), Pairing.Hadamard);
    }

    /// <summary>
    /// A rounding drops a slow tail where it sinks into the error. This is what the tail would add to the second moment
    /// if it went on by the same power of the distance.
    /// </summary>
    private static double LostTail(List<Block> side, double faint)
    {
        side.Sort((a, b) => a.Middle.CompareTo(b.Middle));
        int last = side.FindLastIndex(block => block.Norm > faint);
        int earlier = last < 0 ? -1 : side.FindLastIndex(block => block.Middle <= side[last].Middle / 2);
        if (earlier < 0 || last == side.Count - 1)
        {
            return 0;
        }

        Block seen = side[last];
        double power = Math.Log(side[earlier].Level / seen.Level) / Math.Log(seen.Middle / side[earlier].Middle);
        double LevelOf(Block block) => seen.Level * Math.Pow(seen.Middle / block.Middle, power);

        // A tail that should have been seen in the next block has ended.
        Block next = side[last + 1];
        bool goesOn = power is > 0 and < SteepestPower && LevelOf(next) * Math.Sqrt(next.Share) <= Leeway * faint;
        return goesOn ? side[(last + 1)..].Sum(block => LevelOf(block) * block.Share * block.Middle * block.Middle) : 0;
    }

    /// <summary>In ascending order, in the units of the line's balanced cores.</summary>
    private static List<Block> BlocksOf(TensorTrain line, BigInteger centre)
    {
        Axis axis = line.RequireGrid().Axes[0];
        Core[] cores = line.Balanced.Cores;
        (HostMatrix Mean, HostMatrix Gram)[] rest = MeansAfter(cores);
        List<Block> blocks = [];
        List<(BigInteger First, HostMatrix Row)> near = [(0, new HostMatrix([1], 1, 1))];
        foreach ((int site, Core core) in cores.Index())
        {
            BigInteger length = BigInteger.Pow(axis.Base, axis.Digits - 1 - site);
            double share = CentredPowers.Share(axis, length);
            List<(BigInteger, HostMatrix)> nearer = [];
            foreach ((BigInteger first, HostMatrix prefix) in near)
            {
                for (int digit = 0; digit < core.Mode; digit++)
                {
                    HostMatrix row = prefix * core.Slice(digit);
                    BigInteger start = first + (digit * length);
                    BigInteger farthest = BigInteger.Max(centre - start, start + length - 1 - centre);
                    if (2 * farthest < 3 * length && site < cores.Length - 1)
                    {
                        nearer.Add((start, row));
                        continue;
                    }

                    double distance = CentredPowers.Share(axis, farthest);
                    double square = Math.Abs((row * rest[site].Gram * row.Transposed)[0, 0]);
                    double moment = share * Math.Abs((row * rest[site].Mean)[0, 0]) * distance * distance;
                    Block block = new(start, start + length - 1, Math.Sqrt(share * square), moment);
                    blocks.Add(block with { Share = share, Middle = distance - (share / 2) });
                }
            }

            near = nearer;
        }

        blocks.Sort((a, b) => a.First.CompareTo(b.First));
        return blocks;
    }

    /// <summary>For the bond after each site, the mean and the mean products of the functions right of it.</summary>
    private static (HostMatrix Mean, HostMatrix Gram)[] MeansAfter(Core[] cores)
    {
        (HostMatrix Mean, HostMatrix Gram)[] means = new (HostMatrix, HostMatrix)[cores.Length];
        means[^1] = (new HostMatrix([1], 1, 1), new HostMatrix([1], 1, 1));
        for (int site = cores.Length - 1; site > 0; site--)
        {
            Core core = cores[site];
            Core averaged = core.Scaled(1.0 / core.Mode);
            HostMatrix weighted = (averaged.Tall * means[site].Gram).Reshaped(
                core.LeftRank,
                core.Mode * core.RightRank
            );
            means[site - 1] = (Reduction.SumOfSlices(averaged) * means[site].Mean, weighted * core.Wide.Transposed);
        }

        return means;
    }

    /// <summary>Its points, its share of the line's RMS value, and the most it adds to the second moment.</summary>
    private readonly record struct Block(BigInteger First, BigInteger Last, double Norm, double Moment)
    {
        /// <summary>Its length, in widths of the axis.</summary>
        public double Share { get; init; }

        /// <summary>How far its middle is from the centre, likewise.</summary>
        public double Middle { get; init; }

        /// <summary>The line's RMS value in it.</summary>
        public double Level => Norm / Math.Sqrt(Share);

        /// <summary>Whether its mean value is near that.</summary>
        public bool IsLevel => Moment > 0.9 * Level * Share * Math.Pow(Middle + (Share / 2), 2);
    }
}
