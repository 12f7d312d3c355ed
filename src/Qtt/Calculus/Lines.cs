using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Functions of one variable that are taken from an unfused train with no truncation, by putting a matrix in place of
/// each other core. The ends are contracted once, for all the axes.
/// </summary>
internal sealed class Lines
{
    private readonly TensorTrain train;

    // Null for means.
    private readonly int[]? digits;
    private readonly Scaled[] before;
    private readonly Scaled[] after;
    private readonly Lazy<Scaled[]> matrices;

    private Lines(TensorTrain train, int[]? digits)
    {
        this.train = train;
        this.digits = digits;
        Core[] cores = train.Balanced.Cores;
        matrices = new(() => [.. cores.Select(MatrixOf)]);
        before = new Scaled[cores.Length];
        after = new Scaled[cores.Length];
        before[0] = Scaled.One;
        after[^1] = Scaled.One;
        for (int site = 0; site < cores.Length - 1; site++)
        {
            before[site + 1] = Past(before[site], cores[site], digits?[site]);
        }

        for (int site = cores.Length - 1; site > 0; site--)
        {
            after[site - 1] = Past(cores[site], digits?[site], after[site]);
        }
    }

    /// <summary>The values along each axis, with the other digits fixed at those of a point.</summary>
    public static Lines Through(TensorTrain train, int[] digits) => new(train, digits);

    /// <summary>The plain means over the other variables.</summary>
    public static Lines OfMeans(TensorTrain train) => new(train, null);

    /// <summary>The mean of a core's slices, times a column.</summary>
    public static Scaled MeanOf(Core core, Scaled column) => Past(core, null, column);

    /// <summary>Independent work for each of many variables, on all cores.</summary>
    public static T[] ForEach<T>(IReadOnlyList<int> axes, Func<int, T> work)
    {
        T[] results = new T[axes.Count];
        Threads.For(results.Length, Environment.ProcessorCount, place => results[place] = work(axes[place]));
        return results;
    }

    /// <summary>Lines on one axis as a train of two variables, the first of which picks the line.</summary>
    public static TensorTrain Stack(IReadOnlyList<TensorTrain> lines, CancellationToken cancellation)
    {
        RoundingOptions lossless = new() { Tolerance = 0 };
        (WideNumber, BalancedTrain) Term(TensorTrain line, int index)
        {
            BalancedTrain lean = line.Rounded(lossless, cancellation).Balanced;
            Core pick = Core.Of(1, lines.Count, 1, (_, digit, _) => digit == index ? 1 : 0);
            return (new WideNumber(1), lean with { Cores = [pick, .. lean.Cores] });
        }

        Grid grid = new([new Axis(0, 1, 1, lines.Count), lines[0].RequireGrid().Axes[0]]);
        return new TensorTrain(ExactAlgebra.Combine([.. lines.Select(Term)]), grid).Rounded(lossless, cancellation);
    }

    public TensorTrain Along(int axis) => LineAlong(axis).ToTrain();

    public Line LineAlong(int axis)
    {
        Grid grid = train.RequireGrid();
        int[] sites = [.. grid.SitesOf(axis).ToArray().Order()];
        long exponent = train.Balanced.Exponent + before[sites[0]].Exponent + after[sites[^1]].Exponent;
        Core[] kept = Array.ConvertAll(sites, site => train.Balanced.Cores[site]);
        for (int place = 0; place < sites.Length - 1; place++)
        {
            if (sites[place] + 1 < sites[place + 1])
            {
                Scaled[] gap = matrices.Value[(sites[place] + 1)..sites[place + 1]];
                Scaled closed = gap.Aggregate(new Scaled(kept[place].Tall, 0), (product, next) => product * next);
                kept[place] = new Core(
                    kept[place].LeftRank,
                    kept[place].Mode,
                    closed.Matrix.Columns,
                    closed.Matrix.Values
                );
                exponent += closed.Exponent;
            }
        }

        Close(kept, before[sites[0]].Matrix, after[sites[^1]].Matrix);
        if (grid.AscendsAlong(axis))
        {
            return new Line(grid.Axes[axis], kept, exponent);
        }

        TensorTrain shuffled = new(BalancedTrain.Of(kept, exponent), grid.Restrict([axis]));
        return Line.Of(Rearrangement.To(shuffled, grid.Line(axis)));
    }

    /// <summary>
    /// Puts vectors at both ends. Near an end there are fewer prefixes or suffixes than a bond has indices, and there
    /// the
    /// bond holds those instead.
    /// </summary>
    private static void Close(Core[] cores, HostMatrix left, HostMatrix right)
    {
        int first = 0;
        int last = cores.Length - 1;
        while (first < last)
        {
            int prefixes = left.Rows * cores[first].Mode;
            int suffixes = cores[last].Mode * right.Columns;
            bool mayOpen = prefixes <= cores[first].RightRank;
            bool mayClose = suffixes <= cores[last].LeftRank;
            if (mayOpen && (prefixes <= suffixes || !mayClose))
            {
                Core listing = new(left.Rows, cores[first].Mode, prefixes, Scaled.Identity(prefixes).Matrix.Values);
                left = (left * cores[first].Wide).Reshaped(prefixes, cores[first].RightRank);
                cores[first++] = listing;
            }
            else if (mayClose)
            {
                Core listing = new(suffixes, cores[last].Mode, right.Columns, Scaled.Identity(suffixes).Matrix.Values);
                right = (cores[last].Tall * right).Reshaped(cores[last].LeftRank, suffixes);
                cores[last--] = listing;
            }
            else
            {
                break;
            }
        }

        cores[first] = new Core(
            left.Rows,
            cores[first].Mode,
            cores[first].RightRank,
            (left * cores[first].Wide).Values
        );
        cores[last] = cores[last].ClosedBy(right);
    }

    /// <summary>A row times one slice, or times the mean of all.</summary>
    private static Scaled Past(Scaled row, Core core, int? digit)
    {
        if (digit is int own)
        {
            return row * new Scaled(core.Slice(own), 0);
        }

        HostMatrix slices = (row.Matrix * core.Wide).Reshaped(core.Mode, core.RightRank);
        return new Scaled(HostMatrix.Of(1, core.Mode, (_, _) => 1.0 / core.Mode), 0) * new Scaled(slices, row.Exponent);
    }

    /// <summary>One slice, or the mean of all, times a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Scaled Past(Core core, int? digit, Scaled column)
    {
        double[] values = new double[core.LeftRank];
        int count = digit is null ? core.Mode : 1;
        HostMatrix rows = core.Tall;
        for (int left = 0; left < values.Length; left++)
        {
            int first = (left * core.Mode) + (digit ?? 0);
            for (int row = first; row < first + count; row++)
            {
                values[left] += Summed.Products(rows.Row(row), column.Matrix.Values) / count;
            }
        }

        return new(new HostMatrix(values, values.Length, 1), column.Exponent + ExactAlgebra.TakeExponent(values));
    }

    private Scaled MatrixOf(Core core, int site) =>
        new(digits is null ? Reduction.SumOfSlices(core.Scaled(1.0 / core.Mode)) : core.Slice(digits[site]), 0);
}
