using System.Collections.Immutable;

namespace Qtt.Formulas;

internal enum NodeKind
{
    Constant,

    /// <summary>The coordinate of axis Index.</summary>
    Variable,

    /// <summary>The value of stored train Index.</summary>
    Input,

    /// <summary>The operands added from left to right, the inverted ones subtracted.</summary>
    Sum,

    /// <summary>The operands multiplied from left to right, the inverted ones divided by.</summary>
    Product,
    Power,
    Min,
    Max,

    /// <summary>The remainder of the first operand by the second, with the second's sign.</summary>
    Mod,

    /// <summary>The angle of the point whose ordinate is the first operand and whose abscissa is the second.</summary>
    Atan2,
    Call,

    /// <summary>A caller's delegate, of which nothing is known.</summary>
    BlackBox,
}

internal readonly record struct Operand(Node Node, bool Inverted = false);

/// <summary>A scalar expression. A <see cref="Graph"/> makes equal expressions the same object.</summary>
internal sealed class Node
{
    // Higher powers are cheaper as expansions than as repeated products.
    private const int LargestPolynomialPower = 64;

    public Node(
        int id,
        NodeKind kind,
        ImmutableArray<Operand> operands,
        WideReal value,
        object? callee,
        ImmutableArray<int> leafAxes
    )
    {
        Id = id;
        Kind = kind;
        Operands = operands;
        Value = value.ToDouble();
        WideValue = value;
        Function = callee as MathFunction;
        BlackBox = callee as BlackBox;

        Node[] varying = [.. operands.Select(operand => operand.Node).Where(node => node.Kind != NodeKind.Constant)];
        Axes = varying.Length switch
        {
            0 => leafAxes,
            1 => varying[0].Axes,
            _ => [.. varying.SelectMany(node => node.Axes).Distinct().Order()],
        };
        bool shareArgument = varying.Length > 0 && varying.All(node => node.Argument == varying[0].Argument);
        Argument = shareArgument ? varying[0].Argument : this;
        IsPolynomial = IsArithmetic && varying.All(node => node.IsPolynomial);
        IsPolynomialOfArgument = Argument == this || (IsArithmetic && varying.All(node => node.IsPolynomialOfArgument));
        IsFormula = kind is not (NodeKind.Input or NodeKind.BlackBox) && varying.All(node => node.IsFormula);
    }

    /// <summary>Larger than that of every operand.</summary>
    public int Id { get; }

    public NodeKind Kind { get; }

    public ImmutableArray<Operand> Operands { get; }

    public double Value { get; }

    /// <summary>A constant's value, even if that is out of a double's range.</summary>
    public WideReal WideValue { get; }

    /// <summary>A variable's side of the grid's box, if that is known. Limits are taken from within it.</summary>
    public Interval? Domain { get; init; }

    public int Index => (int)Value;

    public MathFunction? Function { get; }

    public BlackBox? BlackBox { get; }

    /// <summary>The axes that it depends on, ascending.</summary>
    public ImmutableArray<int> Axes { get; }

    /// <summary>The deepest subexpression of which this is a function alone; itself if there is none.</summary>
    public Node Argument { get; }

    /// <summary>Whether it is a polynomial in the variables and inputs.</summary>
    public bool IsPolynomial { get; }

    public bool IsPolynomialOfArgument { get; }

    /// <summary>
    /// Whether it is free of stored trains and delegates, so that interval arithmetic sees all of it.
    /// </summary>
    public bool IsFormula { get; }

    public bool IsLeaf => Kind is NodeKind.Variable or NodeKind.Input;

    /// <summary>Whether it is a polynomial in its own operands.</summary>
    public bool IsArithmetic =>
        Kind switch
        {
            NodeKind.Constant or NodeKind.Variable or NodeKind.Input or NodeKind.Sum => true,
            NodeKind.Product => !HasWideConstant
                && Operands.All(operand => !operand.Inverted || operand.Node.Kind == NodeKind.Constant),
            NodeKind.Power => WholePower >= 0,
            _ => false,
        };

    /// <summary>Whether an operand is a constant beyond a double, which can be no train's coefficient.</summary>
    public bool HasWideConstant => Operands.Any(operand => operand.Node.WideValue.IsOutOfRange);

    public bool HasConstantPower => Kind == NodeKind.Power && this[1].Kind == NodeKind.Constant;

    /// <summary>A power's exponent, if it is a small whole number.</summary>
    public int? WholePower
    {
        get
        {
            if (!HasConstantPower)
            {
                return null;
            }

            double power = this[1].Value;
            return double.IsInteger(power) && Math.Abs(power) <= LargestPolynomialPower ? (int)power : null;
        }
    }

    public Node this[int operand] => Operands[operand].Node;

    public bool SharesAxisWith(Node other) => Axes.Any(axis => other.Axes.BinarySearch(axis) >= 0);

    /// <summary>It and all its subexpressions, operands first.</summary>
    public Node[] Subexpressions()
    {
        HashSet<Node> seen = [this];
        Stack<Node> open = new(seen);
        while (open.TryPop(out Node? node))
        {
            foreach (Operand operand in node.Operands)
            {
                if (seen.Add(operand.Node))
                {
                    open.Push(operand.Node);
                }
            }
        }

        Node[] nodes = [.. seen];
        Array.Sort(nodes, (a, b) => a.Id - b.Id);
        return nodes;
    }
}
