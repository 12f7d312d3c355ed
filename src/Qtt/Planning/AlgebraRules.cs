using Qtt.Formulas;
using Qtt.Inspection;

namespace Qtt.Planning;

/// <summary>Rules that build a subexpression from its parts by sums and products of trains.</summary>
internal static class AlgebraRules
{
    // A factor's exponent is shifted once it could be this large, so that no factor overflows where the product does not.
    private const double LargeExponent = 30;

    public static Recipe? Polynomial(Planner planner, Node node) => node.IsPolynomialOfArgument ? Arithmetic(planner, node) : null;

    /// <summary>A sum, product or whole power.</summary>
    public static Recipe? Arithmetic(Planner planner, Node node)
    {
        if (!node.IsArithmetic || node.IsLeaf)
        {
            return null;
        }

        GridFunction function = planner.FunctionOf(node);
        Graph graph = planner.Graph;
        if (node.WholePower is int power)
        {
            Recipe half = planner.Plan(graph.Binary(NodeKind.Power, node[0], graph.Constant(power / 2)));
            return Products.Of(planner, function, 1, power % 2 == 0 ? [half, half] : [half, half, planner.Plan(node[0])], "a power");
        }

        LinearForm form = LinearForm.Of(node);
        if (form is { Constant: 0, Terms: [(double coefficient, { Kind: NodeKind.Product, IsArithmetic: true } product)] })
        {
            (double constant, List<Operand> factors) = ProductForm.Split(product);
            List<Node> joined = Joined(factors.Select(factor => factor.Node), group => graph.Product(group.Select(factor => new Operand(factor))));
            return Products.Of(planner, function, coefficient * constant, [.. joined.Select(planner.Plan)], "a product");
        }

        // The variables are one train of rank 2 together.
        Dictionary<Node, double> coefficients = form.Terms.ToDictionary(term => term.Node, term => term.Coefficient);
        Node Combined(IEnumerable<Node> group) => graph.Combination(0, group.Select(term => (coefficients[term], term)));
        List<Node> terms = Joined(coefficients.Keys, Combined), variables = terms.FindAll(term => term.Kind == NodeKind.Variable);
        IEnumerable<(double, Node)> parts = terms.Except(variables).Select(term => (coefficients.GetValueOrDefault(term, 1), term));
        return Sums.Of(function, form.Constant, [.. (variables.Count == 0 ? parts : parts.Append((1, Combined(variables)))).Select(part => (part.Item1, planner.Plan(part.Item2)))]);
    }

    /// <summary>The exponential of a sum over separate groups of variables is a product.</summary>
    public static Recipe? SeparableExponential(Planner planner, Node node)
    {
        if (node.Axes.Length < 2 || LinearForm.Of(node) is not { Constant: 0, Terms: [(double coefficient, Node call)] } || ExponentOf(planner.Graph, call) is not { } exponent)
        {
            return null;
        }

        LinearForm form = LinearForm.Of(exponent);
        Node[] groups = [.. Connected(form.Terms).Select(group => planner.Graph.Combination(0, group))];
        if (groups.Length < 2)
        {
            return null;
        }

        double[] shifts = [.. groups.Select(group => planner.FunctionOf(group)).Select(group =>
            Math.Abs(group.Enclosure.High) > LargeExponent && group.Range.Attained.High is var top && double.IsFinite(top) ? top : 0)];
        double constant = coefficient * Math.Exp(form.Constant + shifts.Sum());
        return !double.IsNormal(constant) ? null : Products.Of(
            planner,
            planner.FunctionOf(node),
            constant,
            [.. groups.Zip(shifts, (group, shift) => planner.Plan(planner.Graph.Call(MathFunction.Exp, planner.Graph.Combination(-shift, [(1, group)]))))],
            "an exponential of a sum is a product");
    }

    /// <summary>The u for which a node is exp(u), if it is an exponential or a power of a positive constant.</summary>
    public static Node? ExponentOf(Graph graph, Node node) =>
        node.Function == MathFunction.Exp ? node[0]
        : node.Kind == NodeKind.Power && node[0] is { Kind: NodeKind.Constant, Value: > 0 } constant ? graph.Scaled(Math.Log(constant.Value), node[1])
        : null;

    /// <summary>Joins the operands that are functions of the same subexpression, so that together they are one expansion.</summary>
    private static List<Node> Joined(IEnumerable<Node> operands, Func<IEnumerable<Node>, Node> join) =>
        [.. operands.GroupBy(operand => operand.Argument).ToList() is { Count: > 1 } groups
            ? groups.SelectMany(group => group.Count() > 1 && group.Any(operand => !operand.IsPolynomialOfArgument) ? [join(group)] : group.AsEnumerable())
            : operands];

    /// <summary>The terms in groups that share no variable.</summary>
    private static IEnumerable<IGrouping<int, (double Coefficient, Node Node)>> Connected(IReadOnlyList<(double Coefficient, Node Node)> terms)
    {
        Dictionary<int, int> leaders = [];
        int Leader(int axis)
        {
            while (leaders.TryGetValue(axis, out int next))
            {
                axis = next;
            }

            return axis;
        }

        foreach ((_, Node node) in terms)
        {
            foreach (int axis in node.Axes.Where(axis => Leader(axis) != Leader(node.Axes[0])))
            {
                leaders[Leader(axis)] = Leader(node.Axes[0]);
            }
        }

        return terms.GroupBy(term => Leader(term.Node.Axes[0]));
    }
}
