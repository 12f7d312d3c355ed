using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>Rules that build a subexpression from its parts by sums and products of trains.</summary>
internal static class AlgebraRules
{
    // A factor's exponent is shifted once it could be this large, so that no factor overflows where the product does
    // not.
    private const double LargeExponent = 30;

    // In radians across the grid. A series would need half as high a degree, where the closed form has rank 2.
    private const double FastPhase = 2000;

    public static Recipe? Polynomial(Planner planner, Node node) =>
        node.IsPolynomialOfArgument ? Arithmetic(planner, node) : null;

    /// <summary>Sums and products of fast sines and cosines are built part by part, which keeps those exact.</summary>
    public static Recipe? FastWaves(Planner planner, Node node)
    {
        bool IsFastWave(Node part) =>
            (part.Function == MathFunction.Sin || part.Function == MathFunction.Cos)
            && part[0].IsPolynomial
            && LinearForm.Of(part[0]).IsAffine
            && planner.FunctionOf(part[0]).Enclosure.Width > FastPhase;

        bool HoldsFastWave(Node whole) => FeatureMap.Outermost(whole, part => !part.IsArithmetic).Exists(IsFastWave);

        if (node.IsArithmetic)
        {
            return HoldsFastWave(node) ? Arithmetic(planner, node) : null;
        }

        bool dividesOne =
            node.Kind == NodeKind.Product
            && node.Operands.Any(factor => !factor.Inverted && HoldsFastWave(factor.Node));
        return dividesOne ? ExpansionRules.Rewritten(planner, node) : null;
    }

    /// <summary>A sum, product or whole power.</summary>
    public static Recipe? Arithmetic(Planner planner, Node node)
    {
        if (!node.IsArithmetic || node.IsLeaf)
        {
            return null;
        }

        GridFunction function = planner.FunctionOf(node);
        if (node.WholePower is int power)
        {
            return Power(planner, function, node[0], power);
        }

        LinearForm form = LinearForm.Of(node);
        if (form is { Constant: 0, Terms: [(double coefficient, Node only)] } && IsPlainProduct(only))
        {
            return Product(planner, function, coefficient, only);
        }

        return Sum(planner, function, form);
    }

    /// <summary>The exponential of a sum over separate groups of variables is a product.</summary>
    public static Recipe? SeparableExponential(Planner planner, Node node)
    {
        if (
            node.Axes.Length < 2
            || LinearForm.Of(node) is not { Constant: 0, Terms: [(double coefficient, Node call)] }
        )
        {
            return null;
        }

        Graph graph = planner.Graph;
        if (ExponentOf(graph, call) is not { } exponent)
        {
            return null;
        }

        LinearForm form = LinearForm.Of(exponent);
        Node[] groups = [.. Connected(form.Terms).Select(group => graph.Combination(0, group))];
        if (groups.Length < 2)
        {
            return null;
        }

        double[] shifts = [.. groups.Select(group => ShiftOf(planner.FunctionOf(group)))];
        double constant = coefficient * Math.Exp(form.Constant + shifts.Sum());
        if (!double.IsNormal(constant))
        {
            return null;
        }

        Node Factor(Node group, double shift) => graph.Call(MathFunction.Exp, graph.Combination(-shift, [(1, group)]));
        Recipe[] factors = [.. groups.Zip(shifts, Factor).Select(planner.Plan)];
        GridFunction function = planner.FunctionOf(node);
        return Products.Of(planner, function, constant, factors, "an exponential of a sum is a product");
    }

    /// <summary>The u for which a node is exp(u), if it is an exponential or a power of a positive constant.</summary>
    public static Node? ExponentOf(Graph graph, Node node)
    {
        if (node.Kind == NodeKind.Power && node[0] is { Kind: NodeKind.Constant, Value: > 0 } constant)
        {
            return graph.Scaled(Math.Log(constant.Value), node[1]);
        }

        return node.Function == MathFunction.Exp ? node[0] : null;
    }

    private static bool IsPlainProduct(Node node) => node is { Kind: NodeKind.Product, IsArithmetic: true };

    private static Recipe Power(Planner planner, GridFunction function, Node @base, int power)
    {
        Graph graph = planner.Graph;
        Recipe half = planner.Plan(graph.Binary(NodeKind.Power, @base, graph.Constant(power / 2)));
        Recipe[] factors = power % 2 == 0 ? [half, half] : [half, half, planner.Plan(@base)];
        return Products.Of(planner, function, 1, factors, "a power");
    }

    private static Recipe Product(Planner planner, GridFunction function, double coefficient, Node product)
    {
        Node Multiplied(IEnumerable<Node> group) => planner.Graph.Product(group.Select(factor => new Operand(factor)));

        (double constant, List<Operand> operands) = ProductForm.Split(product);
        List<Node> factors = Joined([.. operands.Select(operand => operand.Node)], Multiplied);
        return Products.Of(planner, function, coefficient * constant, [.. factors.Select(planner.Plan)], "a product");
    }

    private static Recipe Sum(Planner planner, GridFunction function, LinearForm form)
    {
        Dictionary<Node, double> coefficients = form.Terms.ToDictionary(term => term.Node, term => term.Coefficient);
        Node Combined(IEnumerable<Node> group) =>
            planner.Graph.Combination(0, group.Select(term => (coefficients[term], term)));

        List<Node> terms = Joined([.. coefficients.Keys], Combined);
        List<Node> variables = terms.FindAll(term => term.Kind == NodeKind.Variable);
        List<(double Coefficient, Node Node)> parts = [];
        foreach (Node term in terms.Except(variables))
        {
            parts.Add((coefficients.GetValueOrDefault(term, 1), term));
        }

        // The variables are one train of rank 2 together.
        if (variables.Count > 0)
        {
            parts.Add((1, Combined(variables)));
        }

        return Sums.Of(
            planner,
            function,
            form.Constant,
            [.. parts.Select(part => (part.Coefficient, planner.Plan(part.Node)))]
        );
    }

    private static double ShiftOf(GridFunction exponent)
    {
        bool mayBeLarge = Math.Abs(exponent.Enclosure.High) > LargeExponent;
        double top = mayBeLarge ? exponent.Range.Attained.High : 0;
        return double.IsFinite(top) ? top : 0;
    }

    /// <summary>
    /// Joins the operands that are functions of the same subexpression, so that together they are one expansion.
    /// </summary>
    private static List<Node> Joined(List<Node> operands, Func<IEnumerable<Node>, Node> join)
    {
        List<IGrouping<Node, Node>> groups = [.. operands.GroupBy(operand => operand.Argument)];
        if (groups.Count <= 1)
        {
            return operands;
        }

        List<Node> joined = [];
        foreach (IGrouping<Node, Node> group in groups)
        {
            bool needsExpansion = group.Any(operand => !operand.IsPolynomialOfArgument);
            if (needsExpansion && group.Count() > 1)
            {
                joined.Add(join(group));
            }
            else
            {
                joined.AddRange(group);
            }
        }

        return joined;
    }

    /// <summary>The terms in groups that share no variable.</summary>
    private static IEnumerable<IGrouping<int, (double Coefficient, Node Node)>> Connected(
        IReadOnlyList<(double Coefficient, Node Node)> terms
    )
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
            int first = Leader(node.Axes[0]);
            foreach (int axis in node.Axes)
            {
                int leader = Leader(axis);
                if (leader != first)
                {
                    leaders[leader] = first;
                }
            }
        }

        return terms.GroupBy(term => Leader(term.Node.Axes[0]));
    }
}
