using System.Collections.Immutable;
using System.Numerics;
using Qtt.Arrays;
using Qtt.Trains;

namespace Qtt;

// A train as an array with an index for each variable.
internal sealed partial class AnyTrain
{
    // So many digits are held at a time.
    private const int DigitsOfBlock = 1 << 20;

    /// <summary>
    /// The same values as one variable on [0, 1), whose index is that of the array in row-major order.
    /// </summary>
    public AnyTrain Flattened
    {
        get
        {
            Grid grid = RequireGrid();
            if (grid.Axes.Any(axis => axis.Base != grid.Axes[0].Base))
            {
                throw new QttInputException($"variables of different bases have no common index; name one of them");
            }

            int[] starts = new int[grid.Dimensions + 1];
            foreach ((int index, Axis axis) in grid.Axes.Index())
            {
                starts[index + 1] = starts[index] + axis.Digits;
            }

            Axis all = new(0, 1, starts[^1], grid.Axes[0].Base);
            Grid flat = Grid.FromLayout(
                [all],
                grid.Layout.Select(site => site.Select(place => (0, starts[place.Axis] + place.Digit)))
            );
            return grid.Dimensions == 1 ? this : Parting.WithGrid(flat);
        }
    }

    /// <summary>Refuses more values than an array may have.</summary>
    public static int CountOfValues(IEnumerable<BigInteger> lengths)
    {
        BigInteger count = lengths.Aggregate(BigInteger.One, BigInteger.Multiply);
        return count <= TensorTrain.MaxDenseEntries
            ? (int)count
            : throw new QttInputException(
                $"that is 2^{BigInteger.Log(count, 2):0.#} values, and an array may have at most 2^28; take a part, or a coarser grid"
            );
    }

    /// <summary>
    /// At one index from each variable's range, in row-major order, each as <see cref="PartCount"/> doubles.
    /// </summary>
    public double[] Values(IReadOnlyList<IndexRange> ranges, CancellationToken cancellation)
    {
        Grid grid = RequireGrid();
        RequireWithin(grid, ranges);
        int count = CountOfValues(ranges.Select(range => range.Count));
        double[] values = new double[count * PartCount];
        if (count == 0)
        {
            return values;
        }

        IndexWalk walk = new(grid, ranges);
        int block = Math.Max(1, DigitsOfBlock / Math.Max(SiteCount, ModeSizes.Max()));
        for (int start = 0; start < count; start += block)
        {
            cancellation.ThrowIfCancellationRequested();
            int[][] digits = walk.Next(Math.Min(block, count - start));
            WideNumber[] some = FromFactors(factor => SharedProducts.Values(factor, digits));
            Array.ConvertAll(some, value => value.ToDouble()).CopyTo(values, start * PartCount);
        }

        return values;
    }

    /// <summary>With the order of some variables' points reversed, on the same grid.</summary>
    public AnyTrain Flipped(IReadOnlyCollection<int> axes)
    {
        Grid grid = RequireGrid();
        HashSet<int> flipped = [.. Checked(axes)];
        int Opposite(int site, int digit)
        {
            int opposite = 0;
            int place = 1;
            foreach ((int axis, _) in grid.Layout[site].Reverse())
            {
                int radix = grid.Axes[axis].Base;
                int own = digit / place % radix;
                opposite += place * (flipped.Contains(axis) ? radix - 1 - own : own);
                place *= radix;
            }

            return opposite;
        }

        Core Flip(Core core, int site)
        {
            int[] sources = [.. Enumerable.Range(0, core.Mode).Select(digit => Opposite(site, digit))];
            return Core.Of(core.LeftRank, core.Mode, core.RightRank, (left, digit, right) =>
                core[left, sources[digit], right]
            );
        }

        KnownError error = Parting.SettledError with { Formula = null };
        return Rearranged(cores => [.. cores.Select(Flip)], grid).With(HistoryOf(error, this));
    }

    /// <summary>The plain sum or mean over some variables' points, as a train on the others.</summary>
    public AnyTrain SumOver(IReadOnlyCollection<int> axes, bool isMean, CancellationToken cancellation)
    {
        ImmutableArray<Axis> lines = RequireGrid().Axes;
        ImmutableArray<int> gone = Checked(axes);
        double[][] Even(int axis) =>
            [
                .. Enumerable.Repeat(
                    Enumerable.Repeat(1.0 / lines[axis].Base, lines[axis].Base).ToArray(),
                    lines[axis].Digits
                ),
            ];

        // A mean is no larger than its terms in any norm.
        KnownError own = SharpError(cancellation);
        History history = Without(gone) with { Error = KnownError.After(Step.Marginal, own.Size, own) };
        AnyTrain mean = Reduced(gone.ToDictionary(axis => axis, Even), cancellation).With(history);
        return isMean
            ? mean
            : mean.Times(gone.Aggregate(new WideNumber(1), (all, axis) => all.Times(lines[axis].WideCount)));
    }

    /// <summary>The least or the greatest value, with a doubt if the cores leave room for one well beyond it.</summary>
    public Outcome<Extremum> EstimateExtreme(bool isLeast, CancellationToken cancellation)
    {
        (Extremum min, Extremum max) = Extrema(cancellation);
        Extremum found = isLeast ? min : max;
        double size = Math.Max(Math.Abs(min.Value), Math.Abs(max.Value));
        string? cause =
            Math.Abs(found.Bound - found.Value) <= KnownError.Limit * size
                ? null
                : FormattableString.Invariant(
                    $"only the best value that a search found; the cores leave room for {found.Bound:G3}"
                );
        return new(found, Doubt.Unresolved("this is", cause));
    }

    private static void RequireWithin(Grid grid, IReadOnlyList<IndexRange> ranges)
    {
        if (ranges.Count != grid.Dimensions)
        {
            throw new QttInputException(
                $"the train has {grid.Dimensions} variables, but {ranges.Count} ranges were given"
            );
        }

        foreach ((Axis axis, IndexRange range) in grid.Axes.Zip(ranges))
        {
            bool isOutside =
                BigInteger.Min(range.Start, range.Last) < 0 || BigInteger.Max(range.Start, range.Last) >= axis.Count;
            if (range.Count < 0 || (range.Count > 0 && isOutside))
            {
                throw new QttInputException(
                    $"{range.Count} indices from {range.Start} by {range.Step} do not lie within 0 to {axis.Count - 1}"
                );
            }
        }
    }
}
