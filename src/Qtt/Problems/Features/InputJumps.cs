using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>
/// Finds the jumps of a function of stored trains, as where a complex one crosses the branch cut. Intervals see nothing
/// inside a train, so each window of a line is judged by the values of the operands at its ends and its middle.
/// </summary>
internal sealed class InputJumps
{
    // Shared among the lines. A train of modest rank has few turns in so short a window.
    private const int FirstWindows = 4096;
    private const int FewestOnLine = 16;

    // A few windows follow each jump. Many more than this are an input's noise about the place of the jump.
    private const int MostWindows = 1 << 14;

    private readonly Node node;
    private readonly GridFunction[] operands;
    private readonly Grid grid;
    private readonly double[] through;

    private InputJumps(Problem problem, Node node)
    {
        this.node = node;
        grid = problem.Grid;
        operands = [.. node.Operands.Select(operand => new GridFunction(problem, operand.Node, problem.AllAxes))];
        through = grid.PointOf(operands[0].LargestPilot);
    }

    /// <summary>A point beside each jump that a line along some axis meets.</summary>
    public static IEnumerable<Feature> Find(Problem problem, Node root)
    {
        int variables = problem.Grid.Dimensions - (problem.Parts is null ? 0 : 1);
        int windows = Math.Max(FewestOnLine, FirstWindows / (variables * variables));
        foreach (Node node in root.Subexpressions().Where(MayJump))
        {
            InputJumps search = new(problem, node);
            foreach (Feature feature in Enumerable.Range(0, variables).SelectMany(axis => search.Along(axis, windows)))
            {
                yield return feature;
            }
        }
    }

    private static bool MayJump(Node node) =>
        !node.IsFormula && (node.Kind is NodeKind.Atan2 or NodeKind.Mod || node.Function?.Jumps == true);

    private List<Feature> Along(int axis, int count)
    {
        Axis line = grid.Axes[axis];
        double Edge(int index) => line.Snap(line.Lower + (line.Width * index / count));

        List<Feature> found = [];
        List<Interval> open =
        [
            .. Enumerable.Range(0, count).Select(index => new Interval(Edge(index), Edge(index + 1))),
        ];
        while (open.Count is > 0 and <= MostWindows)
        {
            double[][] points = [.. open.SelectMany(window => PointsOf(window, axis))];
            double[][] values = Array.ConvertAll(operands, operand => operand.EvaluateAt(points));
            List<Interval> halves = [];
            foreach ((int index, Interval window) in open.Index())
            {
                double middle = line.Snap(window.Middle);
                bool canHalve = middle > window.Low && middle < window.High;
                Interval[] spans = Array.ConvertAll(values, own => SpanOf(own.AsSpan(3 * index, 3), canHalve));
                if (spans[0].Width == 0 || !Operation.Breaks(node, spans))
                {
                    continue;
                }

                if (canHalve)
                {
                    halves.AddRange([window with { High = middle }, window with { Low = middle }]);
                }
                else
                {
                    found.Add(new Feature([axis], [window.High], line.Spacing / line.Width));
                }
            }

            open = halves;
        }

        return found;
    }

    /// <summary>Where there are points between the samples, an operand may go beyond them and come back.</summary>
    private static Interval SpanOf(ReadOnlySpan<double> samples, bool hasGaps)
    {
        Interval seen = Interval.Between(samples[0], samples[2]).Hull(Interval.Point(samples[1]));
        return hasGaps ? seen.Widened(0.25) : seen;
    }

    private IEnumerable<double[]> PointsOf(Interval window, int axis)
    {
        double[] At(double coordinate) => [.. through[..axis], coordinate, .. through[(axis + 1)..]];

        return [At(window.Low), At(grid.Axes[axis].Snap(window.Middle)), At(window.High)];
    }
}
