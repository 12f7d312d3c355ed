using System.Numerics;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>The standard operators, and what rearranges the cores of any.</summary>
internal static class Stencils
{
    public static MatrixOperator Shift(Grid grid, int axis, BigInteger offset, Boundary boundary)
    {
        BalancedTrain cores = On(grid, axis, Band(grid.Line(axis).Axes[0], offset, [1], boundary));
        return MatrixOperator.OfStencil(cores, grid, new Interval(-1, 1), entriesInRow: 1);
    }

    public static MatrixOperator Laplacian(Grid grid, Boundary boundary)
    {
        List<(WideNumber, BalancedTrain)> terms = [];
        foreach ((int index, Axis axis) in grid.Axes.Index())
        {
            if (axis.Spacing <= 0)
            {
                throw new QttInputException($"axis {index} is too fine for a finite difference");
            }

            WideNumber inverse = new WideNumber(1).Over(new WideNumber(axis.Spacing));
            terms.Add((inverse.Times(inverse), On(grid, index, Band(axis, -1, [1, -2, 1], boundary))));
        }

        Interval spectrum = new(-grid.Axes.Sum(axis => 4 / axis.Spacing / axis.Spacing), 0);
        return MatrixOperator.OfStencil(ExactAlgebra.Combine(terms), grid, spectrum, 3 * grid.Dimensions);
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

    /// <summary>The same weights in every row, the first so far right of the diagonal.</summary>
    private static BalancedTrain Band(Axis axis, BigInteger offset, double[] weights, Boundary boundary)
    {
        Tap[] Taps(double weight, int place) =>
            Tap.Shift(axis.Count, offset + place, boundary == Boundary.Periodic, weight);

        return Stencil.Operator(axis, weights.SelectMany(Taps));
    }
}
