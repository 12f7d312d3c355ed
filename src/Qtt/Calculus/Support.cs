using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Where on one axis a density is more than its train's own error. That error is often faint copies of the peak, far
/// away, which no sample meets and a variance magnifies. So the axis is cut into the blocks that leave the centre's
/// digits at each site, and each block's share is found exactly.
/// </summary>
/// <param name="Window">The coordinates beyond which the density has died away, if what is there would matter.</param>
/// <param name="Doubt">What the blocks in the window that may be all error add, as a share of the variance.</param>
internal sealed record Support(Interval? Window, double Doubt)
{
    // A block is taken for the train's error up to so many times that.
    private const double Leeway = 3;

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
        double beyond = blocks[..first].Concat(blocks[(last + 1)..]).Sum(block => block.Moment);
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

    /// <summary>In ascending order, in the units of the line's balanced cores.</summary>
    private static List<Block> BlocksOf(TensorTrain line, BigInteger centre)
    {
        Axis axis = line.RequireGrid().Axes[0];
        Core[] cores = line.Balanced.Cores;
        (HostMatrix Mean, HostMatrix Gram)[] rest = MeansAfter(cores);
        int[] digits = axis.DigitsOf(centre);
        List<Block> blocks = [];
        HostMatrix prefix = new([1], 1, 1);
        foreach ((int site, Core core) in cores.Index())
        {
            BigInteger length = BigInteger.Pow(axis.Base, axis.Digits - 1 - site);
            double share = CentredPowers.Share(axis, length);
            for (int digit = 0; digit < core.Mode; digit++)
            {
                if (digit == digits[site] && site < cores.Length - 1)
                {
                    continue;
                }

                HostMatrix row = prefix * core.Slice(digit);
                BigInteger start = ((centre / length) + digit - digits[site]) * length;
                double distance = CentredPowers.Share(
                    axis,
                    BigInteger.Max(centre - start, start + length - 1 - centre)
                );
                double square = Math.Abs((row * rest[site].Gram * row.Transposed)[0, 0]);
                double mass = share * Math.Abs((row * rest[site].Mean)[0, 0]);
                blocks.Add(new Block(start, start + length - 1, Math.Sqrt(share * square), mass * distance * distance));
            }

            prefix *= core.Slice(digits[site]);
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
    private readonly record struct Block(BigInteger First, BigInteger Last, double Norm, double Moment);
}
