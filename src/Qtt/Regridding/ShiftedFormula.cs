using System.Numerics;
using Qtt.Formulas;
using Qtt.Grids;

namespace Qtt.Regridding;

/// <summary>The formula of a function that was moved along one variable.</summary>
internal static class ShiftedFormula
{
    // A step must be so many times a coordinate's round-off, for a formula to tell the points on either side of a seam.
    private const double LeastStep = 32 * Precision.Epsilon;

    /// <summary>
    /// After so many steps, less a share of one; null if no formula gives the right value at every point.
    /// </summary>
    public static string? Of(string? formula, Grid grid, int axis, BigInteger steps, double less, bool isPeriodic)
    {
        Axis line = grid.Axes[axis];
        BigInteger seam = ((steps % line.Count) + line.Count) % line.Count;
        if (!isPeriodic && steps != seam && steps != seam - line.Count)
        {
            return "0";
        }

        if (line.Spacing < LeastStep * Math.Max(Math.Abs(line.Lower), Math.Abs(line.Upper)))
        {
            return null;
        }

        // The points before the seam come from the far end of the box, so the function is never read outside it.
        string own = FormulaText.Variable(axis, grid.Dimensions);
        double border = line.Coordinate(seam) - (line.Spacing / 2);
        string? beyond = FormulaText.Call("step", FormulaText.Sum(own, FormulaText.Number(-border)));

        // A finer grid may have a point at the border, where a step is a half.
        string? late = FormulaText.Call("floor", beyond);
        string? early = FormulaText.Sum("1", FormulaText.Product("-1", late));
        double distance = (line.Width * ExactCoordinates.Ratio(seam, line.Count)) - (less * line.Spacing);
        string? moved = FormulaText.Sum(own, FormulaText.Number(-distance));
        string? source = FormulaText.Sum(moved, FormulaText.Product(FormulaText.Number(line.Width), early));
        string?[] variables =
        [
            .. grid.Axes.Select((_, at) => at == axis ? source : FormulaText.Variable(at, grid.Dimensions)),
        ];
        string? wrapped = FormulaText.WithVariables(formula, variables);
        string? inside = steps.Sign < 0 ? early : late;
        return isPeriodic ? wrapped : FormulaText.Product(inside, wrapped);
    }
}
