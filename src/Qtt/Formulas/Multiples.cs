namespace Qtt.Formulas;

/// <summary>
/// Multiplies a formula by a number that no double holds. The number goes into exponents and factors, so that each part
/// is of a modest size at a given point. The planner and intervals, which work in doubles, then see its structure.
/// </summary>
internal sealed class Multiples
{
    // A factor whose logarithm is within this stays as it is.
    private const double ModestLog = 30;

    private readonly Graph graph;
    private readonly Dictionary<Node, WideReal> values = [];
    private readonly Dictionary<(Node, WideReal), Node> done = [];

    /// <summary>For any subexpression of the root. The point has a coordinate for each axis.</summary>
    public Multiples(Graph graph, Node root, double[] point)
    {
        this.graph = graph;
        foreach (Node node in root.Subexpressions())
        {
            values[node] = node.Kind switch
            {
                NodeKind.Constant => node.WideValue,
                NodeKind.Variable => point[node.Index],
                _ => WideOperation.Apply(node, [.. node.Operands.Select(operand => values[operand.Node])]),
            };
        }
    }

    /// <summary>The factor is positive.</summary>
    public Node Of(Node node, WideReal factor)
    {
        if (!done.TryGetValue((node, factor), out Node? multiple))
        {
            multiple = Rewritten(node, factor);
            done[(node, factor)] = multiple;
        }

        return multiple;
    }

    private Node Rewritten(Node node, WideReal factor)
    {
        Operand Multiplied(Operand term) => term with { Node = Of(term.Node, factor) };

        return node switch
        {
            { Kind: NodeKind.Sum } => graph.Sum(node.Operands.Select(Multiplied)),
            { Kind: NodeKind.Min or NodeKind.Max } => graph.Binary(node.Kind, Of(node[0], factor), Of(node[1], factor)),
            { Kind: NodeKind.Product } => OfProduct(node, factor),
            { HasConstantPower: true } => OfPower(node, factor),
            { Kind: NodeKind.Power } when node[0] is { Kind: NodeKind.Constant, Value: > 0 } constant => OfExponential(
                graph.Scaled(Math.Log(constant.Value), node[1]),
                factor
            ),
            { Function.Name: "exp" } => OfExponential(node[0], factor),
            { Function.Name: "abs" } => graph.Call(node.Function, Of(node[0], factor)),
            { Function.Name: "sqrt" } => graph.Call(node.Function, Of(node[0], factor * factor)),
            _ => Times(node, factor),
        };
    }

    private Node Times(Node node, WideReal factor) =>
        factor == 1 ? node : graph.Product([new(graph.Constant(factor)), new(node)]);

    /// <summary>A whole shift is exact, and a modest factor makes up the rest.</summary>
    private Node OfExponential(Node power, WideReal factor)
    {
        double shift = Math.Round(factor.Log());
        return Times(
            graph.Call(MathFunction.Exp, graph.Combination(shift, [(1, power)])),
            factor / WideReal.Exp(shift)
        );
    }

    private Node OfPower(Node power, WideReal factor)
    {
        WideReal unit = SizeOf(power[0]);
        Node scaled = graph.Binary(NodeKind.Power, Of(power[0], 1 / unit), power[1]);
        return Times(scaled, factor * WideReal.Pow(unit, power[1].WideValue));
    }

    private Node OfProduct(Node product, WideReal factor)
    {
        List<Operand> operands = [];
        foreach (Operand operand in product.Operands)
        {
            WideReal size = SizeOf(operand.Node);
            if (Math.Abs(size.Log()) <= ModestLog)
            {
                operands.Add(operand);
                continue;
            }

            operands.Add(operand with { Node = Of(operand.Node, 1 / size) });
            factor = operand.Inverted ? factor / size : factor * size;
        }

        return graph.Product([new(graph.Constant(factor)), .. operands]);
    }

    /// <summary>At the point; 1 if it has no size there to divide by.</summary>
    private WideReal SizeOf(Node node) => values[node] is { IsFinite: true, IsZero: false } value ? value.Abs() : 1;
}
