using System.Collections.Immutable;
using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Expectations;

/// <summary>
/// A real expression as a product of functions of one variable each, and perhaps of one function of a sum.
/// </summary>
/// <param name="Coefficient">The constant factor.</param>
/// <param name="Factors">By axis.</param>
/// <param name="Ridge">The function of a sum, if there is one.</param>
internal sealed record PayoffTerm(WideNumber Coefficient, SortedDictionary<int, Node> Factors, AdditiveForm? Ridge)
{
    public ImmutableArray<int> Axes => [.. Factors.Keys.Union(Ridge?.Terms.Select(term => term.Axes[0]) ?? []).Order()];

    /// <summary>Null if it has no such form.</summary>
    public static PayoffTerm? Of(Node root, Graph graph)
    {
        List<Operand> factors = [];
        WideNumber coefficient = new(1);
        void Add(Node node, bool inverted)
        {
            if (node.Axes.Length > 1 && node.Kind == NodeKind.Product && !node.HasWideConstant)
            {
                foreach (Operand operand in node.Operands)
                {
                    Add(operand.Node, operand.Inverted != inverted);
                }
            }
            else if (node.Kind == NodeKind.Constant)
            {
                coefficient = inverted ? coefficient.Over(new(node.Value)) : coefficient.Times(node.Value);
            }
            else if (ExponentOf(node) is { } sum)
            {
                coefficient = coefficient.Times(WideNumber.Exp(inverted ? -sum.Constant : sum.Constant));
                Operand Factor(IEnumerable<(double, Node)> own) =>
                    new(graph.Call(MathFunction.Exp, graph.Combination(0, own)), inverted);
                factors.AddRange(sum.Terms.GroupBy(term => term.Node.Axes[0]).Select(Factor));
            }
            else
            {
                factors.Add(new(node, inverted));
            }
        }

        Add(root, inverted: false);
        Operand[] joint = [.. factors.Where(factor => factor.Node.Axes.Length > 1)];
        AdditiveForm? ridge = joint.Length == 0 ? null : AdditiveForm.Of(graph.Product(joint), graph);
        Dictionary<int, Node> byAxis = factors
            .Where(factor => factor.Node.Axes.Length == 1)
            .GroupBy(factor => factor.Node.Axes[0])
            .ToDictionary(own => own.Key, graph.Product);
        bool fits = (joint.Length == 0 || ridge is not null) && double.IsFinite(coefficient.Mantissa);
        return fits ? new(coefficient, new(byAxis), ridge) : null;
    }

    /// <summary>Whether an expression may have a kink, a jump or a pole in the grid's box.</summary>
    public static bool Breaks(Node root)
    {
        Tape tape = new(root);
        Enclose(tape);
        return root.Subexpressions().Any(node => FeatureSearch.Breaks(node, tape));
    }

    /// <summary>The values in the grid's box.</summary>
    public static Interval Enclose(Tape tape) => tape.Enclose([.. tape.Leaves.Select(leaf => leaf.Domain!.Value)]);

    /// <summary>
    /// The sum in the exponential of several terms, each of one variable; null for any other expression.
    /// </summary>
    private static LinearForm? ExponentOf(Node node)
    {
        LinearForm? sum = node.Function == MathFunction.Exp && node.Axes.Length > 1 ? LinearForm.Of(node[0]) : null;
        return sum is not null && sum.Terms.All(term => term.Node.Axes.Length == 1) ? sum : null;
    }
}
