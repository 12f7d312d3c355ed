using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Turns a train with one core for each variable into one on digits. The columns of its sweep's carry are a state for
/// each variable that has begun and has digits left, then the bond to the variables that have not begun.
/// </summary>
/// <param name="train">Its digits are the readers' first states.</param>
/// <param name="readers">One for each core.</param>
/// <param name="coreOfSite">Whose digit each site is. The cores begin in their order.</param>
/// <param name="sites">Of the result.</param>
internal sealed class DigitExpansion(PolynomialTrain train, DigitReader[] readers, int[] coreOfSite, SiteWeights sites)
{
    // The highest degrees are dropped as a window narrows, once they are this far below what a cut drops.
    private const double ShareOfDegrees = 0.05;

    private readonly OrderedDictionary<int, int> lengths = [];
    private readonly int[] lastSites = [.. readers.Select((_, core) => Array.LastIndexOf(coreOfSite, core))];
    private int begun;

    /// <inheritdoc cref="RarePoints.LogCapOfLogCrest"/>
    public Func<double, double>? LogCapOfLogCrest { get; init; }

    /// <summary>The train on the digits, left-orthogonal.</summary>
    /// <param name="engine">Runs the sweep.</param>
    /// <param name="truncation">The absolute RMS error that it may add, and how far single points are held.</param>
    /// <param name="logLengths">
    /// For each bond of the given train, the longest that the functions right of it are.
    /// </param>
    public Rounded Run(TrainEngine engine, Truncation truncation, double[] logLengths)
    {
        Workspace workspace = engine.Workspace;
        Cut cut = truncation.PerBond(sites, train.Exponent, 0) with { Relative = 2 * Precision.LeftByQr };
        DeviceMatrix Absorb(DeviceMatrix carry, int site)
        {
            HostMatrix unfolded = After(site, workspace.Download(carry), carry.Rows, ShareOfDegrees * cut.Absolute);
            return workspace.Upload(unfolded.Values, unfolded.Rows, unfolded.Columns);
        }

        // A loss reaches a point times the lengths there of both bases. The left one is capped, so the cut allows for
        // the right one.
        double slack = truncation.PointFactor * truncation.Crest;
        double cap = PointwiseRounding.CapFor(slack, sites);
        Cut CutAt(int site)
        {
            double tightening = slack > 0 ? Math.Min(1, slack / cap / Math.Exp(logLengths[begun])) : 1;
            return cut with { Absolute = tightening * cut.Absolute };
        }

        Sweep sweep = Sweep.Run(
            engine,
            sites.ModeSizes,
            leftward: false,
            Factorization.Qr,
            workspace.Ones(1, 1),
            Absorb,
            CutAt,
            rare: slack > 0 ? new(workspace, cap) { LogCapOfLogCrest = LogCapOfLogCrest } : null
        );
        DeviceTrain expanded = sweep.ToTrain(sites, train.Exponent);
        return new Rounded(expanded, new(truncation.Absolute), default, sweep.ReachedMaxRank);
    }

    /// <summary>The sum of squares of each state, in blocks shaped (anything, state, inner).</summary>
    private static double[] SquaresOf(double[][] blocks, int length, int inner)
    {
        double[] squares = new double[length];
        foreach (double[] block in blocks)
        {
            for (int row = 0; row < block.Length / inner; row++)
            {
                squares[row % length] += Summed.Squares(block.AsSpan(row * inner, inner));
            }
        }

        return squares;
    }

    /// <summary>The blocks one after another, with only some of their states.</summary>
    private static double[] Trimmed(double[][] blocks, int length, int[] kept, int inner)
    {
        double[] trimmed = new double[blocks.Length * (blocks[0].Length / length) * kept.Length];
        int filled = 0;
        foreach (double[] block in blocks)
        {
            for (int start = 0; start < block.Length; start += length * inner)
            {
                foreach (int state in kept)
                {
                    block.AsSpan(start + (state * inner), inner).CopyTo(trimmed.AsSpan(filled));
                    filled += inner;
                }
            }
        }

        return trimmed;
    }

    /// <summary>From rank × columns before a site to (digit, rank) × columns after it.</summary>
    private HostMatrix After(int site, double[] carry, int rank, double negligible)
    {
        int own = coreOfSite[site];
        if (own == begun)
        {
            Core core = train.Cores[begun++];
            carry = (new HostMatrix(carry, carry.Length / core.LeftRank, core.LeftRank) * core.Wide).Values;
            lengths[own] = core.Mode;
        }

        int later = lengths.Values.Skip(lengths.IndexOf(own) + 1).Aggregate(1, (all, length) => all * length);
        int inner = later * train.Cores[begun - 1].RightRank;
        HostMatrix[] steps = readers[own].Next();
        double[] Narrowed(HostMatrix step)
        {
            TensorPrimitives.Multiply(step.Values, sites[site], step.Values);
            return PolynomialTrain.Along(carry, step, inner);
        }

        double[][] blocks = Array.ConvertAll(steps, Narrowed);
        int[] kept = readers[own].Keep(SquaresOf(blocks, steps[0].Columns, inner), negligible);
        lengths[own] = kept.Length;
        if (site == lastSites[own])
        {
            lengths.Remove(own);
        }

        double[] unfolded = Trimmed(blocks, steps[0].Columns, kept, inner);
        return new(unfolded, steps.Length * rank, unfolded.Length / steps.Length / rank);
    }
}
