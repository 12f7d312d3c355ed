using System.Collections.Immutable;

namespace Qtt.Formulas;

/// <summary>Makes nodes. It folds constants and shares equal subexpressions, but never reorders arithmetic.</summary>
internal sealed class Graph(int dimensions)
{
    private const int MaxNodes = 1_000_000;

    private readonly Dictionary<Key, Node> nodes = [];

    public int Dimensions => dimensions;

    /// <summary>The range of each variable, if known. That which picks a complex function's part comes last.</summary>
    public IReadOnlyList<Interval>? Box { get; init; }

    public Node Constant(WideReal value) => Intern(new Key(NodeKind.Constant, [], value, null), []);

    public Node Variable(int axis) => Intern(new Key(NodeKind.Variable, [], axis, null), [axis]);

    public Node Input(int index) =>
        Intern(new Key(NodeKind.Input, [], index, null), [.. Enumerable.Range(0, Box?.Count ?? dimensions)]);

    public Node Sum(IEnumerable<Operand> terms) => Make(NodeKind.Sum, [.. terms]);

    public Node Product(IEnumerable<Operand> factors) => Make(NodeKind.Product, [.. factors]);

    public Node Scaled(double factor, Node node) => factor == 1 ? node : Product([new(Constant(factor)), new(node)]);

    /// <summary>constant + Σ coefficient·node.</summary>
    public Node Combination(double constant, IEnumerable<(double Coefficient, Node Node)> terms)
    {
        List<Operand> operands = [.. terms.Select(term => new Operand(Scaled(term.Coefficient, term.Node)))];
        if (constant != 0)
        {
            operands.Add(new Operand(Constant(constant)));
        }

        return Sum(operands);
    }

    public Node Binary(NodeKind kind, Node left, Node right) => Make(kind, [new(left), new(right)]);

    public Node Call(MathFunction function, Node argument) => Make(NodeKind.Call, [new(argument)], function);

    public Node BlackBox(BlackBox function, IEnumerable<Node> arguments) =>
        Make(NodeKind.BlackBox, [.. arguments.Select(argument => new Operand(argument))], function);

    /// <summary>The expression with each subexpression that has a replacement replaced, outermost first.</summary>
    public Node Substitute(Node root, Func<Node, Node?> replacement)
    {
        Dictionary<Node, Node> done = [];
        return Visit(root);

        Node Visit(Node node)
        {
            if (!done.TryGetValue(node, out Node? result))
            {
                result = replacement(node) ?? Rebuild(node);
                done[node] = result;
            }

            return result;
        }

        Node Rebuild(Node node)
        {
            if (node.Operands.IsEmpty)
            {
                return node;
            }

            Operand Replaced(Operand operand) => operand with { Node = Visit(operand.Node) };
            return Make(node.Kind, [.. node.Operands.Select(Replaced)], (object?)node.Function ?? node.BlackBox);
        }
    }

    private Node Make(NodeKind kind, ImmutableArray<Operand> operands, object? callee = null)
    {
        bool isChain = kind is NodeKind.Sum or NodeKind.Product;
        if (isChain && operands.IsEmpty)
        {
            return Constant(kind == NodeKind.Sum ? 0 : 1);
        }

        if (isChain && operands is [{ Inverted: false } only])
        {
            return only.Node;
        }

        if (kind == NodeKind.Power && operands[1].Node is { Kind: NodeKind.Constant, Value: 0 or 1 } power)
        {
            return power.Value == 0 ? Constant(1) : operands[0].Node;
        }

        Node node = Intern(new Key(kind, operands, 0, callee), []);
        return node.Axes.IsEmpty ? Folded(node) : node;
    }

    /// <summary>A constant out of a double's range is kept wide, since the formula may bring it back.</summary>
    private Node Folded(Node node)
    {
        WideReal wide = WideOperation.Apply(node, [.. node.Operands.Select(operand => operand.Node.WideValue)]);
        return Constant(wide.IsOutOfRange ? wide : new Tape(node, capacity: 1).Evaluate([]));
    }

    private Node Intern(Key key, ImmutableArray<int> leafAxes)
    {
        if (nodes.TryGetValue(key, out Node? known))
        {
            return known;
        }

        if (nodes.Count >= MaxNodes)
        {
            throw new QttInputException(
                $"the formula has more than {MaxNodes} operations once its vectors are written out"
            );
        }

        Node node = new(nodes.Count, key.Kind, key.Operands, key.Value, key.Callee, leafAxes)
        {
            Domain = key.Kind == NodeKind.Variable ? Box?[leafAxes[0]] : null,
        };
        nodes[key] = node;
        return node;
    }

    private readonly record struct Key(NodeKind Kind, ImmutableArray<Operand> Operands, WideReal Value, object? Callee)
    {
        public bool Equals(Key other) =>
            Kind == other.Kind
            && Value == other.Value
            && double.IsNegative(Value.ToDouble()) == double.IsNegative(other.Value.ToDouble())
            && Callee == other.Callee
            && Operands.SequenceEqual(other.Operands);

        public override int GetHashCode()
        {
            int hash = HashCode.Combine(Kind, Value);
            foreach (Operand operand in Operands)
            {
                hash = HashCode.Combine(hash, operand.Node.Id);
            }

            return hash;
        }
    }
}
