using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>
/// A density's own error takes it below zero, where it has no root or logarithm. This lets a value that is no further
/// outside a function's domain than its error count as the edge. One that is further out is still refused.
/// </summary>
internal sealed record DomainEdges
{
    private const int UniformPoints = 256;

    // The largest error of an input is only the largest that was found.
    private const double Margin = 3;

    // How far below its error a density is taken to fall at the worst.
    private const double Depth = 1e-50;

    private readonly double[][] coordinates;
    private readonly double[][] inputs;
    private readonly double[] errors;

    /// <param name="problem">The function as it was given.</param>
    /// <param name="errors">The largest error of each input.</param>
    public DomainEdges(Problem problem, double[] errors)
    {
        IEnumerable<int[]> ExtremesOf(int input) =>
            [problem.ExtremesOf(input).Least, problem.ExtremesOf(input).Greatest];

        int[] uniform = new int[UniformPoints * problem.Grid.SiteCount];
        problem.Grid.DrawDigits(new Random(problem.Seed), uniform);
        int[] digits =
        [
            .. uniform,
            .. Enumerable.Range(0, errors.Length).SelectMany(ExtremesOf).SelectMany(point => point),
        ];
        coordinates = [.. digits.Chunk(problem.Grid.SiteCount).Select(point => problem.Grid.PointOf(point))];
        inputs = [.. problem.Inputs.Select(input => input.Entries(digits))];
        this.errors = errors;
    }

    /// <summary>
    /// Whether a value that is within its error of an edge is taken to be all but on it. It may be, and a logarithm is
    /// then far from what any noise gives.
    /// </summary>
    public bool IsAtWorst { get; init; }

    /// <summary>What to add to a delegate's arguments where its value is not finite.</summary>
    public IReadOnlyList<double[]> Shifts =>
        [Array.ConvertAll(errors, error => Margin * error), Array.ConvertAll(errors, error => -Margin * error)];

    /// <summary>Whether an expression applies something to an input that may not take every value.</summary>
    public static bool MayHaveAny(Node root) =>
        root.Subexpressions().Any(node => node.Kind == NodeKind.BlackBox || DomainOf(node) is not null);

    /// <summary>Whether the expression fails to be finite at one of the points that tell.</summary>
    public bool AreCrossedBy(Node root) => !ValuesOf(root, shifted: null).All(double.IsFinite);

    /// <summary>The RMS change that the inputs' errors can make in an expression, over its RMS value.</summary>
    public double NoiseOf(Node root) => Statistics.Rms(ChangesOf(root)) / Statistics.Rms(ValuesOf(root, shifted: null));

    public Value Guarded(Graph graph, Value value)
    {
        Dictionary<Node, Node> done = [];
        Node Visit(Node root) => graph.Substitute(root, Guard);

        Node? Guard(Node node)
        {
            if (node.BlackBox is { } call && IsAtWorst)
            {
                Node AtWorst(Operand argument) =>
                    Math.Abs(inputs[argument.Node.Index].Min()) <= Margin * errors[argument.Node.Index]
                        ? NearEdge(graph, argument.Node, 0, Margin * errors[argument.Node.Index])
                        : argument.Node;

                return graph.BlackBox(call, node.Operands.Select(AtWorst));
            }

            if (DomainOf(node) is not { } domain)
            {
                return null;
            }

            if (!done.TryGetValue(node, out Node? guarded))
            {
                Node inside = Within(graph, Visit(node[0]), domain);
                guarded = node.Function is { } function
                    ? graph.Call(function, inside)
                    : graph.Binary(node.Kind, inside, Visit(node[1]));
                done[node] = guarded;
            }

            return guarded;
        }

        return new Value(
            value.Real is null ? null : Visit(value.Real),
            value.Imaginary is null ? null : Visit(value.Imaginary)
        );
    }

    /// <summary>Of the first operand; null unless that depends on an input and is restricted.</summary>
    private static Domain? DomainOf(Node node) =>
        node switch
        {
            _ when node.Operands.IsEmpty || node[0].IsFormula => null,
            { Function.Name: "sqrt" } => new(0, null, IsOpen: false),
            { Function.Name: "log" } => new(0, null, IsOpen: true),
            { Function.Name: "log1p" } => new(-1, null, IsOpen: true),
            { Function.Name: "asin" or "acos" } => new(-1, 1, IsOpen: false),
            { HasConstantPower: true } when double.IsInteger(node[1].Value) => null,
            { Kind: NodeKind.Power } => new(0, null, IsOpen: !(node.HasConstantPower && node[1].Value > 0)),
            _ => null,
        };

    private static Node NearEdge(Graph graph, Node argument, double edge, double slack)
    {
        double nearest = Math.Max(Math.BitIncrement(edge), edge + (Depth * slack));
        return graph.Binary(NodeKind.Max, graph.Combination(-slack, [(1, argument)]), graph.Constant(nearest));
    }

    /// <summary>max(u, edge) + min(u − edge + slack, 0), and the same at an upper edge.</summary>
    private Node Within(Graph graph, Node argument, Domain domain)
    {
        double slack = Margin * ChangesOf(argument).Max();
        if (domain.IsOpen)
        {
            // The edge has no value to give. A floor above it would make a kink, which has high ranks.
            return IsAtWorst
                ? NearEdge(graph, argument, domain.Lower, slack)
                : graph.Combination(slack, [(1, argument)]);
        }

        Node Beyond(NodeKind side, double limit) =>
            graph.Binary(side, graph.Combination(-limit, [(1, argument)]), graph.Constant(0));

        Node held = graph.Binary(NodeKind.Max, argument, graph.Constant(domain.Lower));
        List<Operand> terms = [new(Beyond(NodeKind.Min, domain.Lower - slack))];
        if (domain.Upper is double upper)
        {
            held = graph.Binary(NodeKind.Min, held, graph.Constant(upper));
            terms.Add(new(Beyond(NodeKind.Max, upper + slack)));
        }

        return graph.Sum([new(held), .. terms]);
    }

    /// <summary>At each point, the sum of what each input's error changes.</summary>
    private double[] ChangesOf(Node node)
    {
        double[] values = ValuesOf(node, shifted: null);
        double[] changes = new double[values.Length];
        foreach (Node input in node.Subexpressions().Where(part => part.Kind == NodeKind.Input))
        {
            foreach ((int point, double value) in ValuesOf(node, input.Index).Index())
            {
                double change = Math.Abs(value - values[point]);
                changes[point] += double.IsFinite(change) ? change : 0;
            }
        }

        return changes;
    }

    private double[] ValuesOf(Node node, int? shifted)
    {
        double ShiftOf(Node input) => input.Index == shifted ? errors[input.Index] : 0;

        IEnumerable<double> Column(Node leaf) =>
            leaf.Kind == NodeKind.Variable
                ? coordinates.Select(point => point[leaf.Index])
                : inputs[leaf.Index].Select(value => value + ShiftOf(leaf));

        Tape tape = new(node);
        double[] values = new double[coordinates.Length];
        tape.Evaluate([.. tape.Leaves.SelectMany(Column)], values);
        return values;
    }

    /// <summary>An open one has no finite value at its lower edge.</summary>
    private sealed record Domain(double Lower, double? Upper, bool IsOpen);
}
