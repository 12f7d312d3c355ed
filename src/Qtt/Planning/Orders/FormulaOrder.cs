using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>
/// Chooses a formula's layout. Its structure says which variables belong together and in what order; a trial says
/// whether each such group does better interleaved.
/// </summary>
internal static class FormulaOrder
{
    // A change must bring its cost below this share.
    private const double WorthAChange = 0.8;

    // A part in more variables says nothing of which two should be neighbours.
    private const int MostInACoupling = 32;

    // After so many groups, the rest do what most of those did.
    private const int MostTrials = 8;

    /// <summary>The problem's own grid is serial.</summary>
    public static Grid Best(Problem problem, double tolerance)
    {
        Grid grid = problem.Grid;
        bool usesAll = problem.Root.Axes.Length == grid.Dimensions;
        if (
            usesAll
            && NormalRules.Recognize(problem, problem.Root) is (NormalModel model, _)
            && NormalReach.Suits(model, grid)
        )
        {
            return NormalOrder.Best(model, grid, tolerance);
        }

        HostMatrix coupling = Couplings(problem);
        int[] arranged = Arrangement.Of(coupling);
        int[] natural = [.. problem.AllAxes];
        bool isShorter = Arrangement.Length(coupling, arranged) < WorthAChange * Arrangement.Length(coupling, natural);
        int[] order = isShorter ? arranged : natural;
        int[] leaders = Leaders(problem);
        List<int[]> groups = [.. order.GroupBy(axis => leaders[axis]).Select(group => group.ToArray())];
        return grid.InGroups(Decided(problem, groups, tolerance, order));
    }

    private static IEnumerable<int[]> Decided(Problem problem, List<int[]> groups, double tolerance, int[] order)
    {
        static IEnumerable<int[]> Apart(IEnumerable<int> axes) => axes.Select(axis => new[] { axis });

        Lazy<LayoutTrial> trial = new(() => new LayoutTrial(problem, tolerance));
        List<bool> votes = [];
        bool Interleaves(int[] group)
        {
            if (votes.Count == MostTrials)
            {
                return 2 * votes.Count(vote => vote) > MostTrials;
            }

            votes.Add(trial.Value.Rank([group]) < WorthAChange * trial.Value.Rank([.. Apart(group)]));
            return votes[^1];
        }

        Dictionary<int, int[]> together = groups
            .Where(group => group.Length > 1 && Interleaves(group))
            .SelectMany(group => group, (group, axis) => (axis, group))
            .ToDictionary();
        return order.Select(axis => together.GetValueOrDefault(axis) ?? [axis]).Distinct();
    }

    /// <summary>Each part that is no mere sum ties its variables, the more so the fewer they are.</summary>
    private static HostMatrix Couplings(Problem problem)
    {
        HostMatrix coupling = HostMatrix.Zeros(problem.Grid.Dimensions, problem.Grid.Dimensions);
        IEnumerable<Node> parts = problem.Root.Subexpressions().Where(part => part.Kind != NodeKind.Sum);
        foreach (
            Node part in parts.Where(part =>
                part.Axes.Length <= MostInACoupling && part.Axes.Length < problem.Root.Axes.Length
            )
        )
        {
            foreach ((int first, int second) in part.Axes.SelectMany(_ => part.Axes, (a, b) => (a, b)))
            {
                coupling[first, second] += Math.Pow(part.Axes.Length, -3);
            }
        }

        return coupling;
    }

    /// <summary>For each axis, the first of those that some function of several variables joins it to.</summary>
    private static int[] Leaders(Problem problem)
    {
        int[] leaders = [.. problem.AllAxes];
        HashSet<(Node, bool)> seen = [];
        void Visit(Node node, bool inExponent)
        {
            if (node.Axes.Length < 2 || !seen.Add((node, inExponent)))
            {
                return;
            }

            bool isMultiple = node.Operands.Count(operand => !operand.Node.Axes.IsEmpty) == 1;
            if (node.Kind == NodeKind.Sum || (node.Kind == NodeKind.Product && (isMultiple || !inExponent)))
            {
                node.Operands.ToList().ForEach(operand => Visit(operand.Node, inExponent));
            }
            else if (!inExponent && AlgebraRules.ExponentOf(problem.Graph, node) is { } exponent)
            {
                Visit(exponent, inExponent: true);
            }
            else
            {
                HashSet<int> joined = [.. node.Axes.Select(axis => leaders[axis])];
                int first = joined.Min();
                leaders = Array.ConvertAll(leaders, leader => joined.Contains(leader) ? first : leader);
            }
        }

        Visit(problem.Root, inExponent: false);
        return leaders;
    }
}
