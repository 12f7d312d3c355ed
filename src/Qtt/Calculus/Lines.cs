using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Functions of one variable that are taken from a train with no truncation.</summary>
internal static class Lines
{
    /// <summary>The values along an axis, with the other digits fixed at those of a point.</summary>
    public static TensorTrain Through(TensorTrain train, int axis, int[] digits) =>
        Along(train, axis, site => train.Balanced.Cores[site].Slice(digits[site]));

    /// <summary>The plain mean over the other variables.</summary>
    public static TensorTrain Mean(TensorTrain train, int axis)
    {
        HostMatrix MeanSlice(int site)
        {
            Core core = train.Balanced.Cores[site];
            return Reduction.SumOfSlices(core.Scaled(1.0 / core.Mode));
        }

        return Along(train, axis, MeanSlice);
    }

    /// <summary>Lines on one axis as a train of two variables, the first of which picks the line.</summary>
    public static TensorTrain Stack(IReadOnlyList<TensorTrain> lines, CancellationToken cancellation)
    {
        RoundingOptions lossless = new() { Tolerance = 0 };
        (WideNumber, BalancedTrain) Term(TensorTrain line, int index)
        {
            BalancedTrain lean = line.Round(lossless, cancellation).Train.Balanced;
            Core pick = Core.Of(1, lines.Count, 1, (_, digit, _) => digit == index ? 1 : 0);
            return (new WideNumber(1), lean with { Cores = [pick, .. lean.Cores] });
        }

        Grid grid = new([new Axis(0, 1, 1, lines.Count), lines[0].RequireGrid().Axes[0]]);
        return new TensorTrain(ExactAlgebra.Combine([.. lines.Select(Term)]), grid).Round(lossless, cancellation).Train;
    }

    private static TensorTrain Along(TensorTrain train, int axis, Func<int, HostMatrix> matrixOf)
    {
        Grid grid = train.RequireGrid();
        Core[] cores = train.Balanced.Cores;
        long exponent = train.Balanced.Exponent;
        HostMatrix Rescaled(HostMatrix product)
        {
            exponent += ExactAlgebra.TakeExponent(product.Values);
            return product;
        }

        // Each end is contracted from the outside, where the product is only a vector.
        int last = grid.SitesOf(axis)[^1];
        HostMatrix closing = new([1], 1, 1);
        for (int site = cores.Length - 1; site > last; site--)
        {
            closing = Rescaled(matrixOf(site) * closing);
        }

        List<Core> kept = [];
        HostMatrix open = new([1], 1, 1);
        int leftRank = 1;
        int mode = 1;
        for (int site = 0; site <= last; site++)
        {
            Core core = cores[site];
            if (grid.Sites[site].Axis != axis)
            {
                open = Rescaled(open * matrixOf(site));
                continue;
            }

            if (mode == 1)
            {
                open = (open * core.Wide).Reshaped(core.Mode, core.RightRank);
            }
            else
            {
                kept.Add(new Core(leftRank, mode, open.Columns, open.Values));
                leftRank = core.LeftRank;
                open = core.Tall;
            }

            mode = core.Mode;
        }

        kept.Add(new Core(leftRank, mode, 1, (open * closing).Values));
        return new TensorTrain(BalancedTrain.Of(kept, exponent), grid.Line(axis));
    }
}
