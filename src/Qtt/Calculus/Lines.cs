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
    private readonly HostMatrix[] matrices;
    private readonly Scaled[] before;
    private readonly Scaled[] after;

    private Lines(TensorTrain train, Func<Core, int, HostMatrix> matrixOf)
    {
        this.train = train;
        matrices = [.. train.Balanced.Cores.Select(matrixOf)];
        before = Scaled.Prefixes(matrices.Select(matrix => new Scaled(matrix, 0)));
        after = Scaled.Suffixes(matrices.Select(matrix => new Scaled(matrix, 0)));
    }

    /// <summary>The values along each axis, with the other digits fixed at those of a point.</summary>
    public static Lines Through(TensorTrain train, int[] digits) =>
        new(train, (core, site) => core.Slice(digits[site]));

    /// <summary>The plain means over the other variables.</summary>
    public static Lines OfMeans(TensorTrain train) =>
        new(train, (core, _) => Reduction.SumOfSlices(core.Scaled(1.0 / core.Mode)));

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

    public TensorTrain Along(int axis)
    {
        Grid grid = train.RequireGrid();
        int[] sites = [.. grid.SitesOf(axis).ToArray().Order()];
        long exponent = train.Balanced.Exponent;
        List<Core> kept = [];
        foreach ((int place, int site) in sites.Index())
        {
            Core core = train.Balanced.Cores[site];
            Scaled open = place == 0 ? before[site] * new Scaled(core.Wide, 0) : new Scaled(core.Wide, 0);
            int leftRank = open.Matrix.Rows;
            open = open with { Matrix = open.Matrix.Reshaped(leftRank * core.Mode, core.RightRank) };
            bool isLast = place == sites.Length - 1;
            IEnumerable<Scaled> gap = isLast
                ? [after[site + 1]]
                : matrices[(site + 1)..sites[place + 1]].Select(matrix => new Scaled(matrix, 0));
            open = gap.Aggregate(open, (product, next) => product * next);
            kept.Add(new Core(leftRank, core.Mode, open.Matrix.Columns, open.Matrix.Values));
            exponent += open.Exponent;
        }

        return Rearrangement.To(
            new TensorTrain(BalancedTrain.Of(kept, exponent), grid.Restrict([axis])),
            grid.Line(axis)
        );
    }
}
