using System.Numerics;
using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Equations;

/// <summary>
/// Writes a formula as a sum of products of functions of one variable, as far as its own sums and products go. What
/// they do not take apart is built as a train.
/// </summary>
internal sealed class Separation
{
    // A product that would give more addends is built whole.
    private const int MostAddends = 1024;
    private const int HighestPower = 4;

    private readonly Frame frame;
    private readonly Wall? wall;
    private readonly Graph graph;
    private readonly Dictionary<Node, Factor> factors = [];

    private Separation(Frame frame, Wall? wall)
    {
        this.wall = wall;
        this.frame = frame;
        graph = new(frame.Grid.Dimensions)
        {
            Box = [.. frame.Grid.Axes.Select(axis => new Interval(axis.Lower, axis.Upper))],
        };
    }

    /// <summary>With a wall, the addends need hold only there.</summary>
    public static Addend[] Of(string formula, Givens givens, Frame frame, Wall? wall = null)
    {
        Separation separation = new(frame, wall);
        Value value = Target.OfFormula(formula, frame.Grid).Expression(separation.graph, givens);
        IEnumerable<Addend> Part(Node? part, Complex unit) =>
            part is null ? [] : separation.Split(part).Select(addend => addend.Times(unit));

        Addend[] addends = [.. Part(value.Real, 1), .. Part(value.Imaginary, Complex.ImaginaryOne)];
        return Array.TrueForAll(addends, addend => Complex.IsFinite(addend.Weight))
            ? Array.FindAll(addends, addend => addend.Weight != 0)
            : throw new QttInputException($"the formula {formula} is not finite");
    }

    private static bool IsSmallPower(Node node) =>
        node is { Kind: NodeKind.Power, WholePower: > 0 and <= HighestPower };

    /// <summary>The factors of a product, through any products among them.</summary>
    private static IEnumerable<Operand> Flattened(Operand operand) =>
        operand.Node.Kind == NodeKind.Product
            ? operand.Node.Operands.SelectMany(inner =>
                Flattened(inner with { Inverted = inner.Inverted != operand.Inverted })
            )
            : [operand];

    private bool IsOfOneVariable(Node node) => node.Axes is [int axis] && frame.IsContinuous(axis);

    /// <summary>How many addends it has; ∞ if a part of it must be built.</summary>
    private double CountOf(Node node)
    {
        double OfFactor(Operand factor) =>
            factor.Inverted && factor.Node.Axes.Length > 1 ? double.PositiveInfinity : CountOf(factor.Node);

        return node switch
        {
            _ when node.Axes.IsEmpty || IsOfOneVariable(node) => 1,
            { Axes.Length: 1 } => double.PositiveInfinity,
            { Kind: NodeKind.Sum } => node.Operands.Sum(term => CountOf(term.Node)),
            { Kind: NodeKind.Product } => Flattened(new(node))
                .Aggregate(1.0, (count, factor) => count * OfFactor(factor)),
            _ when IsSmallPower(node) => Math.Pow(CountOf(node[0]), node.WholePower!.Value),
            _ => double.PositiveInfinity,
        };
    }

    private Addend[] Split(Node node) =>
        node switch
        {
            { Kind: NodeKind.Constant, WideValue.IsOutOfRange: true } => throw FormulaFactor.OutOfRange(),
            { Kind: NodeKind.Constant } => [new(node.Value, [])],
            { Axes.Length: 1 } => Whole(node),
            { Kind: NodeKind.Sum } => OfSum(node),
            { Kind: NodeKind.Product } => OfProduct(node),
            _ when CountOf(node) <= MostAddends => Enumerable
                .Repeat(Split(node[0]), node.WholePower!.Value)
                .Aggregate(Addend.Products),
            _ => Whole(node),
        };

    /// <summary>The terms that must be built are built as one, whose rank is far below the sum of theirs.</summary>
    private Addend[] OfSum(Node sum)
    {
        ILookup<bool, Operand> isSeparable = sum.Operands.ToLookup(term => CountOf(term.Node) <= MostAddends);
        IEnumerable<Addend> Signed(Operand term) =>
            Split(term.Node).Select(addend => addend.Times(term.Inverted ? -1 : 1));

        return isSeparable[false].Count() > 1
            ? [.. isSeparable[true].SelectMany(Signed), .. Whole(graph.Sum(isSeparable[false]))]
            : [.. sum.Operands.SelectMany(Signed)];
    }

    /// <summary>Each variable's factors stay together, so that sin(x1)/x1 has its limit.</summary>
    private Addend[] OfProduct(Node product)
    {
        bool expands = CountOf(product) <= MostAddends;
        ILookup<bool, Operand> isSingle = Flattened(new(product))
            .ToLookup(factor => factor.Node.Axes.IsEmpty || IsOfOneVariable(factor.Node));
        IEnumerable<Addend[]> singles = isSingle[true]
            .GroupBy(factor => factor.Node.Axes.FirstOrDefault(-1))
            .Select(group => Split(graph.Product(group)));
        IEnumerable<Addend[]> others = expands
            ? isSingle[false].Select(factor => Split(factor.Node))
            : [Whole(graph.Product(isSingle[false]))];
        return singles.Concat(others).Aggregate(Addend.Products);
    }

    private Addend[] Whole(Node node)
    {
        if (wall is { } own && node.Axes.Length > 1 && node.Axes.Contains(own.Axis))
        {
            return Split(
                graph.Substitute(node, part => part == graph.Variable(own.Axis) ? graph.Constant(own.Place) : null)
            );
        }

        if (!factors.TryGetValue(node, out Factor? factor))
        {
            factor = IsOfOneVariable(node)
                ? new FormulaFactor(node, frame)
                : TrainFactor.Built(node, frame, leastBits: 32);
            factors[node] = factor;
        }

        return [new(1, [factor])];
    }
}
