using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Searching;

/// <summary>
/// Dynamic programming along a train. At each cut it keeps, for each of some suffixes, the prefix that does best with
/// it. So it follows a curved valley, in which no single variable can move. The suffixes are random ones, and those
/// that the sweep before kept.
/// </summary>
internal sealed class ResponseSearch
{
    private const int MostSweeps = 6;
    private const int LargestBlock = 256;

    // The search ends after a sweep each way that gains nothing.
    private const int IdleSweeps = 2;

    // In multiplications for one sweep. Choosing among the entries costs as much as a few for each.
    private const double Effort = 6e8;
    private const int CostOfChoice = 4;
    private const int MostKept = 512;
    private const int FewestKept = 4;

    private readonly FastRandom random = new(0);
    private readonly int width;
    private readonly CancellationToken cancellation;

    // These three are mirrored after each sweep. The cuts are the first site of each block, and the number of sites.
    private Core[] cores;
    private int[] cuts;
    private double[][] kept;

    private ResponseSearch(TensorTrain train, int sign, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        Core head = train.Cores[0];
        cores =
        [
            new Core(1, head.Mode, head.RightRank, [.. head.Values.Select(value => sign * value)]),
            .. train.Cores[1..],
        ];
        cuts = CutsOf(train);
        kept = [.. cuts.Select(_ => Array.Empty<double>())];
        width = AffordableWidth();
    }

    /// <summary>The digits of the best entry of sign × the train that it finds.</summary>
    public static int[] Highest(TensorTrain train, int sign, CancellationToken cancellation)
    {
        ResponseSearch search = new(train, sign, cancellation);
        List<int[]> found = [];
        int best = 0;
        for (int sweep = 0; sweep < MostSweeps && sweep <= best + IdleSweeps; sweep++)
        {
            int[] digits = search.Sweep();
            found.Add(sweep % 2 == 0 ? digits : [.. Enumerable.Reverse(digits)]);
            best = sign * train.Entry(found[sweep]) > sign * train.Entry(found[best]) ? sweep : best;
            search.TurnRound();
        }

        return found[best];
    }

    /// <summary>Few prefixes can matter between two variables, so a block of digits ends there.</summary>
    private static int[] CutsOf(TensorTrain train)
    {
        List<int> cuts = [0];
        long count = train.ModeSizes[0];
        for (int site = 1; site < train.SiteCount; site++)
        {
            count *= train.ModeSizes[site];
            bool startsVariable =
                train.Grid is { IsSerial: true } grid && grid.Sites[site].Axis != grid.Sites[site - 1].Axis;
            if (startsVariable || count > LargestBlock)
            {
                cuts.Add(site);
                count = train.ModeSizes[site];
            }
        }

        return [.. cuts, train.SiteCount];
    }

    /// <summary>The cost of extending the prefixes is linear in it, and that of pairing them quadratic.</summary>
    private int AffordableWidth()
    {
        double extending = 0;
        double pairing = 0;
        foreach ((int first, int end) in cuts.Zip(cuts[1..]))
        {
            double count = 1;
            foreach (Core core in cores[first..end])
            {
                extending += count * core.Values.Length;
                count *= core.Mode;
            }

            pairing += count * (cores[end - 1].RightRank + CostOfChoice);
        }

        return (int)Math.Clamp(Math.Min(Effort / extending, Math.Sqrt(Effort / pairing)), FewestKept, MostKept);
    }

    private int[] Sweep()
    {
        HostMatrix[] drawn = RandomSuffixes();
        HostMatrix partials = new([1], 1, 1);
        int[][] choices = new int[cuts.Length - 1][];
        for (int block = 0; block < choices.Length; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (Core core in cores[cuts[block]..cuts[block + 1]])
            {
                partials = (partials * core.Wide).Reshaped(partials.Rows * core.Mode, core.RightRank);
            }

            int rank = partials.Columns;
            double[] suffixes = [.. drawn[block + 1].Values, .. kept[block + 1]];
            choices[block] = BestResponses(partials, new HostMatrix(suffixes, suffixes.Length / rank, rank));
            kept[block + 1] = [.. choices[block].SelectMany(row => partials.Row(row).ToArray())];
            partials = new HostMatrix(kept[block + 1], choices[block].Length, rank);
        }

        return TraceBack(choices);
    }

    /// <summary>The rows that are best for some suffix, the best first.</summary>
    private int[] BestResponses(HostMatrix partials, HostMatrix suffixes)
    {
        const int PrefixesAtOnce = 512;
        (int Row, double Value)[] best = [.. Enumerable.Repeat((0, double.NegativeInfinity), suffixes.Rows)];
        double[] room = new double[suffixes.Rows * PrefixesAtOnce];
        for (int first = 0; first < partials.Rows; first += PrefixesAtOnce)
        {
            int count = Math.Min(PrefixesAtOnce, partials.Rows - first);
            HostMatrix entries = new(room, suffixes.Rows, count);
            HostMatrix.Multiply(suffixes, partials.RowRange(first, count).Transposed, entries);
            for (int suffix = 0; suffix < best.Length; suffix++)
            {
                double value = TensorPrimitives.Max<double>(entries.Row(suffix));
                if (value > best[suffix].Value)
                {
                    best[suffix] = (first + entries.Row(suffix).IndexOf(value), value);
                }
            }
        }

        return [.. best.OrderByDescending(entry => entry.Value).Select(entry => entry.Row).Distinct().Take(width)];
    }

    /// <summary>At each cut, the partial products of random digits from there to the end.</summary>
    private HostMatrix[] RandomSuffixes()
    {
        HostMatrix[] atCuts = new HostMatrix[cuts.Length];
        HostMatrix suffixes = new([.. Enumerable.Repeat(1.0, width)], width, 1);
        atCuts[^1] = suffixes;
        for (int block = cuts.Length - 2; block > 0; block--)
        {
            foreach (Core core in Enumerable.Reverse(cores[cuts[block]..cuts[block + 1]]))
            {
                HostMatrix longer = HostMatrix.Zeros(width, core.LeftRank);
                for (int row = 0; row < width; row++)
                {
                    HostMatrix slice = core.Slice(random.Next(core.Mode));
                    HostMatrix.Multiply(suffixes.RowRange(row, 1), slice.Transposed, longer.RowRange(row, 1));
                }

                suffixes = longer;
            }

            atCuts[block] = suffixes;
        }

        return atCuts;
    }

    /// <summary>A block's row is that of the block before, followed by its own digits.</summary>
    private int[] TraceBack(int[][] choices)
    {
        int[] digits = new int[cores.Length];
        int row = 0;
        for (int block = choices.Length - 1; block >= 0; block--)
        {
            row = choices[block][row];
            for (int site = cuts[block + 1] - 1; site >= cuts[block]; site--)
            {
                (row, digits[site]) = Math.DivRem(row, cores[site].Mode);
            }
        }

        return digits;
    }

    /// <summary>The prefixes that were kept become the suffixes to answer.</summary>
    private void TurnRound()
    {
        cores = [.. Enumerable.Reverse(cores).Select(core => core.Mirrored())];
        cuts = [.. Enumerable.Reverse(cuts).Select(cut => cores.Length - cut)];

        // Whole entries are no suffixes. As one, a negative entry would pick the worst point in place of the best.
        kept[^1] = [];
        kept = [.. Enumerable.Reverse(kept)];
    }
}
