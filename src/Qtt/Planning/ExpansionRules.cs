using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Searching;

namespace Qtt.Planning;

/// <summary>Rules that expand a function in polynomials of its arguments' trains.</summary>
internal static class ExpansionRules
{
    // At a bond of rank r, a Clenshaw step costs about (r_G + 1)·r³ in products and factorizations. Cross costs about
    // this many such units for all its sweeps, and this many more for each step of the formula's tape.
    private const double CostOfCross = 40;
    private const double CostOfTapeStep = 2;

    // Up to this rank of an argument, its patches' recursions keep to one group of a card.
    private const int RankThatSuitsPatches = 16;

    /// <summary>The largest function of one subexpression is one expansion.</summary>
    public static Recipe? Univariate(Planner planner, Node node) =>
        node.Argument == node ? null : Compositions.Of(planner, node, "a function of one subexpression");

    public static Recipe? OnPatches(Planner planner, Node node) =>
        node.Argument == node ? null : PatchedCompositions.Of(planner, node, "a function of one subexpression");

    public static Recipe? IfCheaperThanCross(Planner planner, Node node)
    {
        if (node.Argument == node || !node.Argument.IsPolynomial)
        {
            return null;
        }

        GridFunction function = planner.FunctionOf(node);
        GridFunction argument = planner.FunctionOf(node.Argument);
        double costOfCross = CostOfCross + (CostOfTapeStep * function.Tape.Length);
        int affordable = (int)(costOfCross / (LikelyRankOfArgument(planner.Problem, function) + 1));
        int? DegreeOn(Interval range) =>
            range.IsFinite
                ? DegreeNeeded(planner.Problem.ProfileOf(node, range), planner.Settings.Tolerance, affordable)
                : null;

        // A part of the range may already need too much, which spares the search for the whole.
        double[] some = argument.Evaluate(
            [.. RoundPoints.Foremost(argument.Grid).SelectMany(point => point)],
            mustBeFinite: false
        );
        if (!(DegreeOn(new Interval(some.Min(), some.Max())) <= affordable))
        {
            return null;
        }

        RangeBounds bounds = argument.Range;
        int? degree = DegreeOn(bounds.Attained.IsFinite ? bounds.Attained : bounds.Enclosure);
        if (!(degree <= affordable))
        {
            return null;
        }

        string reason = $"at a degree near {degree} it should cost less than cross";
        return SuitsPatches(planner, node)
            ? PatchedCompositions.Of(planner, node, reason)
            : Compositions.Of(planner, node, reason);
    }

    /// <summary>Operations on two subexpressions, written with functions of one.</summary>
    public static Recipe? Rewritten(Planner planner, Node node)
    {
        Graph graph = planner.Graph;
        Node? same = node.Kind switch
        {
            NodeKind.Product => WithReciprocals(graph, node),
            NodeKind.Power => ByLogarithm(graph, node),
            NodeKind.Min or NodeKind.Max => ByDistance(graph, node),
            NodeKind.Mod => ByFloor(graph, node),
            NodeKind.Atan2 => BySlope(planner, node),
            _ => null,
        };
        return same is null || same == node ? null : planner.Plan(same);
    }

    /// <summary>A delegate of several arguments.</summary>
    public static Recipe? TensorProduct(Planner planner, Node node) =>
        node.Kind == NodeKind.BlackBox ? TensorProducts.Of(planner, node) : null;

    /// <summary>In several variables the leading digits narrow a range too slowly.</summary>
    private static bool SuitsPatches(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        bool isNarrow = LikelyRankOfArgument(planner.Problem, function) <= RankThatSuitsPatches;
        return function.Axes.Length == 1 && isNarrow;
    }

    private static double LikelyRankOfArgument(Problem problem, GridFunction function)
    {
        Node argument = function.Node.Argument;
        if (argument.Kind == NodeKind.Input)
        {
            return problem.Inputs[argument.Index].MaxRank;
        }

        // A sum of terms in one variable each has a rank of a few, or a few for each variable if they are interleaved.
        int openVariables = function.Grid.IsSerial ? 1 : function.Axes.Length;
        return openVariables + 2 + problem.Inputs.Sum(input => input.MaxRank);
    }

    private static int? DegreeNeeded(Profile profile, double tolerance, int cap)
    {
        if (profile.Range.Width == 0)
        {
            return 0;
        }

        if (!double.IsFinite(profile.Size()))
        {
            return null;
        }

        return ChebyshevFit.Adapt(profile, tolerance * profile.Rms(), cap).Degree;
    }

    /// <summary>a/b = a·(1/b).</summary>
    private static Node WithReciprocals(Graph graph, Node product)
    {
        Operand Factor(Operand operand) => operand.Inverted ? new Operand(graph.Product([operand])) : operand;

        return graph.Product(product.Operands.Select(Factor));
    }

    /// <summary>a^b = exp(b·log(a)).</summary>
    private static Node ByLogarithm(Graph graph, Node power)
    {
        Node logarithm = graph.Call(MathFunction.Log, power[0]);
        return graph.Call(MathFunction.Exp, graph.Product([new(power[1]), new(logarithm)]));
    }

    /// <summary>mod(a, b) = a − b·floor(a/b).</summary>
    private static Node ByFloor(Graph graph, Node remainder)
    {
        Node whole = graph.Call(MathFunction.Floor, Quotient(graph, remainder[0], remainder[1]));
        Node multiple = graph.Product([new(remainder[1]), new(whole)]);
        return graph.Sum([new(remainder[0]), new(multiple, Inverted: true)]);
    }

    /// <summary>atan2(y, x) is atan(y/x) to the right of the origin, and ±π/2 − atan(x/y) above and below it.</summary>
    private static Node BySlope(Planner planner, Node angle)
    {
        Graph graph = planner.Graph;
        Node Atan(Node above, Node below) => graph.Call(MathFunction.Atan, Quotient(graph, above, below));

        if (planner.FunctionOf(angle[1]).Range.Enclosure.Low > 0)
        {
            return Atan(angle[0], angle[1]);
        }

        Interval ordinates = planner.FunctionOf(angle[0]).Range.Enclosure;
        if (ordinates.Contains(0))
        {
            throw new MethodRefusedException(
                $"an expansion of atan2(y, x) needs x to stay positive or y to keep its sign",
                $"{Setting.Method.At(BuildMethod.Cross)}"
            );
        }

        return graph.Combination(Math.CopySign(Math.PI / 2, ordinates.Low), [(-1, Atan(angle[1], angle[0]))]);
    }

    private static Node Quotient(Graph graph, Node above, Node below) =>
        graph.Product([new(above), new(below, Inverted: true)]);

    /// <summary>The greater or lesser of a and b is a/2 + b/2 ± |a − b|/2.</summary>
    private static Node ByDistance(Graph graph, Node extreme)
    {
        Node halfA = graph.Scaled(0.5, extreme[0]);
        Node halfB = graph.Scaled(0.5, extreme[1]);
        Node difference = graph.Sum([new(extreme[0]), new(extreme[1], Inverted: true)]);
        Node halfDistance = graph.Scaled(0.5, graph.Call(MathFunction.Abs, difference));
        return graph.Sum([new(halfA), new(halfB), new(halfDistance, Inverted: extreme.Kind == NodeKind.Min)]);
    }
}
