using System.Numerics;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>The cores of the standard operators. A shift is an addition, whose carries are the bond.</summary>
internal static class Stencils
{
    public static BalancedTrain Diagonal(BalancedTrain train) => BalancedTrain.Of([.. train.Cores.Select(Diagonal)], train.Exponent);

    public static BalancedTrain Transpose(BalancedTrain entries) => entries with
    {
        Cores = [.. entries.Cores.Select(core => Core.Of(core.LeftRank, core.Mode, core.RightRank, (left, digit, right) =>
            core[left, (digit % SizeOf(core.Mode) * SizeOf(core.Mode)) + (digit / SizeOf(core.Mode)), right]))],
    };

    public static BalancedTrain Shift(Grid grid, int axis, long offset, Boundary boundary)
    {
        // A negative offset adds its complement, and then stays on the axis just when the sum overflows.
        BigInteger count = grid.Line(axis).Axes[0].Count, addend = ((offset % count) + count) % count;
        return On(grid, axis, Adder(grid.Axes[axis], addend, [0, 1], [1, 0], carry => boundary == Boundary.Periodic || carry * count == addend - offset));
    }

    public static BalancedTrain Laplacian(Grid grid, Boundary boundary) => ExactAlgebra.Combine([.. grid.Axes.Select((axis, index) =>
    {
        WideNumber inverse = axis.Spacing > 0 ? new WideNumber(1).Over(new WideNumber(axis.Spacing)) : throw new QttInputException($"axis {index} is too fine for a finite difference");
        return (inverse.Times(inverse), On(grid, index, Band(axis, [1, -2, 1], boundary)));
    })]);

    /// <summary>The same weights in every row, centred on the diagonal.</summary>
    public static BalancedTrain Band(Axis axis, double[] weights, Boundary boundary) =>
        Adder(axis, 0, [.. Enumerable.Range(-weights.Length / 2, weights.Length)], weights, carry => boundary == Boundary.Periodic || carry == 0);

    /// <summary>An operator on the leading digits of one axis, with the identity on every other site.</summary>
    public static BalancedTrain On(Grid grid, int axis, BalancedTrain line)
    {
        BalancedTrain whole = ExactAlgebra.Embed(line, grid.SitesOf(axis)[..line.Cores.Length], grid.ModeSizes, (rank, mode) => Diagonal(Core.Identity(rank, mode)));
        return BalancedTrain.Of(whole.Cores, whole.Exponent);
    }

    private static int SizeOf(int mode) => Pairing.Compose.Size(mode);

    private static Core Diagonal(Core core) => Core.Of(core.LeftRank, checked(core.Mode * core.Mode), core.RightRank, (left, digit, right) =>
        digit / core.Mode == digit % core.Mode ? core[left, digit % core.Mode, right] : 0);

    /// <summary>Σ weights[c]·[column = row + addend + carries[c]] on one axis, for the carries out of the first digit that are accepted.</summary>
    private static BalancedTrain Adder(Axis axis, BigInteger addend, int[] carries, double[] weights, Func<int, bool> accepts)
    {
        int size = axis.Base;
        int[] digits = axis.DigitsOf(addend);
        return ExactForms.Automaton([.. digits.Select(_ => checked(size * size))], weights, (site, digit) =>
        {
            double[,] step = new double[carries.Length, carries.Length];
            foreach ((int from, int carry) in carries.Index())
            {
                (int carried, int rest) = Math.DivRem((digit / size) + digits[site] + carry - (digit % size), size);
                if (rest == 0 && (site > 0 || accepts(carried)))
                {
                    step[site == 0 ? 0 : Array.IndexOf(carries, carried), from] = 1;
                }
            }

            return step;
        });
    }
}
