using System.Numerics;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>The cores of the standard operators. A shift is an addition, whose carries are the bond.</summary>
internal static class Stencils
{
    public static BalancedTrain Shift(Grid grid, int axis, long offset, Boundary boundary)
    {
        // A negative offset adds its complement, and then stays on the axis just when the sum overflows.
        BigInteger count = grid.Line(axis).Axes[0].Count;
        BigInteger addend = ((offset % count) + count) % count;
        bool Accepts(int carry) => boundary == Boundary.Periodic || carry * count == addend - offset;
        return On(grid, axis, Adder(grid.Axes[axis], addend, carries: [0, 1], weights: [1, 0], Accepts));
    }

    public static BalancedTrain Laplacian(Grid grid, Boundary boundary)
    {
        List<(WideNumber, BalancedTrain)> terms = [];
        foreach ((int index, Axis axis) in grid.Axes.Index())
        {
            if (axis.Spacing <= 0)
            {
                throw new QttInputException($"axis {index} is too fine for a finite difference");
            }

            WideNumber inverse = new WideNumber(1).Over(new WideNumber(axis.Spacing));
            terms.Add((inverse.Times(inverse), On(grid, index, Band(axis, [1, -2, 1], boundary))));
        }

        return ExactAlgebra.Combine(terms);
    }

    /// <summary>The same weights in every row, centred on the diagonal.</summary>
    public static BalancedTrain Band(Axis axis, double[] weights, Boundary boundary)
    {
        int[] offsets = [.. Enumerable.Range(-weights.Length / 2, weights.Length)];
        return Adder(axis, 0, offsets, weights, carry => boundary == Boundary.Periodic || carry == 0);
    }

    /// <summary>An operator on one axis, with the identity on every other site.</summary>
    public static BalancedTrain On(Grid grid, int axis, BalancedTrain line)
    {
        static Core Identity(int rank, int mode) => Diagonal(Core.Identity(rank, mode));

        BalancedTrain whole = Rearrangement.Embedded(grid, axis, line, Identity);
        return BalancedTrain.Of(whole.Cores, whole.Exponent);
    }

    public static Core Diagonal(Core core)
    {
        int size = core.Mode;
        double Entry(int left, int digit, int right)
        {
            (int row, int column) = Math.DivRem(digit, size);
            return row == column ? core[left, column, right] : 0;
        }

        return Core.Of(core.LeftRank, checked(size * size), core.RightRank, Entry);
    }

    public static Core Transpose(Core core)
    {
        int size = Pairing.Compose.Size(core.Mode);
        double Entry(int left, int digit, int right)
        {
            (int row, int column) = Math.DivRem(digit, size);
            return core[left, (column * size) + row, right];
        }

        return Core.Of(core.LeftRank, core.Mode, core.RightRank, Entry);
    }

    /// <summary>
    /// Σ weights[c]·[column = row + addend + carries[c]] on one axis, for the carries out of the first digit that are
    /// accepted.
    /// </summary>
    private static BalancedTrain Adder(
        Axis axis,
        BigInteger addend,
        int[] carries,
        double[] weights,
        Func<int, bool> accepts
    )
    {
        int size = axis.Base;
        int[] digits = axis.DigitsOf(addend);
        double[,] Transition(int site, int digit)
        {
            (int row, int column) = Math.DivRem(digit, size);
            double[,] step = new double[carries.Length, carries.Length];
            foreach ((int from, int carry) in carries.Index())
            {
                (int carried, int rest) = Math.DivRem(row + digits[site] + carry - column, size);
                if (rest == 0 && (site > 0 || accepts(carried)))
                {
                    int to = site == 0 ? 0 : Array.IndexOf(carries, carried);
                    step[to, from] = 1;
                }
            }

            return step;
        }

        return ExactForms.Automaton([.. digits.Select(_ => checked(size * size))], weights, Transition);
    }
}
