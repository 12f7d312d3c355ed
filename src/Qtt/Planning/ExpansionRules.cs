using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Inspection;

namespace Qtt.Planning;

/// <summary>Rules that expand a function in polynomials of its arguments' trains.</summary>
internal static class ExpansionRules
{
    // At a bond of rank r, a Clenshaw step costs about (r_G + 1)·r³ in products and factorizations. Cross costs about this
    // many such units for all its sweeps, and this many more for each step of the formula's tape.
    private const double CostOfCross = 40;
    private const double CostOfTapeStep = 2;

    /// <summary>The largest function of one subexpression is one expansion.</summary>
    public static Recipe? Univariate(Planner planner, Node node) => node.Argument == node ? null : Compositions.Of(planner, node, "a function of one subexpression");

    public static Recipe? IfCheaperThanCross(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node), argument = planner.FunctionOf(node.Argument);
        Interval range = argument.Range.Attained.IsFinite ? argument.Range.Attained : argument.Range.Enclosure;
        if (node.Argument == node || !node.Argument.IsPolynomial || !range.IsFinite)
        {
            return null;
        }

        // A sum of terms in one variable each has a rank of a few, or a few for each variable if they are interleaved.
        double argumentRank = node.Argument.Kind == NodeKind.Input ? planner.Problem.Inputs[node.Argument.Index].MaxRank
            : (function.Grid.Order == SiteOrder.Interleaved ? function.Axes.Length : 1) + 2 + planner.Problem.Inputs.Sum(input => input.MaxRank);
        int affordable = (int)((CostOfCross + (CostOfTapeStep * function.Tape.Length)) / (argumentRank + 1));
        Profile profile = Compositions.ProfileOf(planner, node, range);
        int? degree = range.Width == 0 ? 0 : !double.IsFinite(profile.Size()) ? null : ChebyshevFit.Adapt(profile, planner.Settings.Tolerance * profile.Rms(), affordable).Degree;
        return degree <= affordable ? Compositions.Of(planner, node, $"at a degree near {degree} it should cost less than cross") : null;
    }

    /// <summary>Operations on two subexpressions, written with functions of one.</summary>
    public static Recipe? Rewritten(Planner planner, Node node)
    {
        Graph graph = planner.Graph;
        Node? same = node.Kind switch
        {
            NodeKind.Product => graph.Product(node.Operands.Select(operand => new Operand(operand.Inverted ? graph.Product([operand]) : operand.Node))),
            NodeKind.Power => graph.Call(MathFunction.Exp, graph.Product([new(node[1]), new(graph.Call(MathFunction.Log, node[0]))])),
            NodeKind.Min or NodeKind.Max => graph.Sum(
            [
                new(graph.Scaled(0.5, node[0])),
                new(graph.Scaled(0.5, node[1])),
                new(graph.Scaled(0.5, graph.Call(MathFunction.Abs, graph.Sum([new(node[0]), new(node[1], Inverted: true)]))), node.Kind == NodeKind.Min),
            ]),
            _ => null,
        };
        return same is null ? null : planner.Plan(same);
    }

    /// <summary>A delegate of several arguments.</summary>
    public static Recipe? TensorProduct(Planner planner, Node node) => node.Kind == NodeKind.BlackBox ? TensorProducts.Of(planner, node) : null;
}
