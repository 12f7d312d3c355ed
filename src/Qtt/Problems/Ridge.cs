using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>A function on a grid as a profile of one weighted sum of its variables.</summary>
internal sealed record Ridge(Profile Profile, Grid Grid, double[] Weights)
{
    public SiteSum Sum => new(Grid, Weights, 0);

    /// <summary>Null if the function is not one. Every function of one variable is.</summary>
    public static Ridge? Of(Problem problem, GridFunction function)
    {
        Node node = function.Node;
        Grid grid = function.Grid;

        // On one axis the profile is the formula itself, since any other rounding could move a jump by a point.
        if (grid.Dimensions == 1 && function.Tape.Leaves is [{ Kind: NodeKind.Variable }])
        {
            return new Ridge(OnLine(problem, node, function.Axes[0]), grid, [1]);
        }

        RidgeForm? form =
            node.Kind == NodeKind.Constant
                ? new RidgeForm(new double[function.Axes.Length], node)
                : RidgeForm.Of(node, problem.Graph);
        if (form is null)
        {
            return null;
        }

        Interval range = RangeOfSum(grid, form.Weights);
        double[] steps = [.. grid.Axes.Zip(form.Weights, (axis, weight) => Math.Abs(weight) * axis.Spacing)];
        double finest = steps.Where(step => step > 0).DefaultIfEmpty().Min();
        Profile profile = new(form.Profile, range, problem.Cancellation)
        {
            Resolution = Math.Max(finest, Precision.Epsilon * range.Magnitude),
        };
        return new Ridge(profile, grid, form.Weights);
    }

    private static Profile OnLine(Problem problem, Node expression, int axis)
    {
        Axis line = problem.Grid.Axes[axis];
        return new Profile(expression, new Interval(line.Lower, line.Last), problem.Cancellation)
        {
            Line = line,
            Resolution = line.Spacing,
            Marked =
            [
                .. problem.Pivots.Select(pivot => pivot[axis]),
                .. expression.IsFormula ? [] : problem.Modes.Select(mode => mode.Point[axis]),
            ],
            SmallestJump = problem.SmallestJump,
        };
    }

    /// <summary>
    /// The ends come from the grid's own corners, so that a function defined only up to one is never asked beyond it.
    /// </summary>
    private static Interval RangeOfSum(Grid grid, double[] weights)
    {
        static Interval RangeOfTerm(Axis axis, double weight) =>
            Interval.Between(weight * axis.Lower, weight * axis.Last);

        return grid.Axes.Zip(weights, RangeOfTerm).Aggregate((a, b) => a + b);
    }
}
