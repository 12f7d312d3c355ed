using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Polynomials;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>The rule for a smooth function of a sum of one term per variable.</summary>
internal static class AdditiveRules
{
    // The chain interpolates densely, at a cost in the square of the degree.
    private const int LargestDegree = 4096;

    // The chain's round-off is relative to the largest value, so the tolerance must stay well above that.
    private const double LeastShareOfPeak = 1e-14;

    // The profile is resolved this much better than the result.
    private const double Margin = 0.003;

    // In two variables, cross interpolation is faster than a chain of a higher degree.
    private const int LargestDegreeOnPlane = 200;

    public static Recipe? IfCheaperThanCross(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        bool isSuited = function.Grid is { IsSerial: true, Ascends: true } && function.Ridge is null;
        if (!isSuited || AdditiveForm.Of(node, planner.Graph) is not { } form)
        {
            return null;
        }

        // Exponentials of such a sum are products, which is far cheaper.
        List<Node> calls = FeatureMap.Outermost(form.Profile, part => !part.IsArithmetic);
        if (
            calls.TrueForAll(call =>
                AlgebraRules.ExponentOf(planner.Graph, call) is { } power && LinearForm.Of(power).IsAffine
            )
        )
        {
            return null;
        }

        // In two variables, nodes are several times as fast as the chain.
        if (node.Axes.Length == 2 && NodeRules.Smooth(planner, node) is { } onNodes)
        {
            return onNodes;
        }

        AdditiveTerm[] terms = TermsOf(planner, form);
        if (!terms.All(term => term.Range.IsBounded && term.Range.Width > 1e-6 * term.Range.Magnitude))
        {
            return null;
        }

        Profile profile = new(
            form.Profile,
            terms.Select(term => term.Range).Aggregate((a, b) => a + b),
            planner.Problem.Cancellation
        );
        Survey survey = profile.Survey;
        bool isSmooth = !survey.HasBreaks && survey.Narrowest > 1.0 / LargestDegree && double.IsFinite(profile.Size());
        bool isSpread =
            Precision.Acceptable(planner.Settings.Tolerance) * function.Rms > LeastShareOfPeak * survey.Peak;
        int largest = node.Axes.Length == 2 ? LargestDegreeOnPlane : LargestDegree;
        int cap = Math.Min(largest, planner.Settings.Series.MaxDegree ?? largest);
        if (!isSmooth || !isSpread || ChebyshevFit.Adapt(profile, 0, cap) is not { Degree: int most } fit || most > cap)
        {
            return null;
        }

        // The chain would cost more than every point of the grid.
        if (function.Grid.PointCount.ToDouble() < (double)most * most)
        {
            return null;
        }

        return new Recipe(function, Additive.Name, "a function of a sum of one term per variable", Work);

        Built Work(LoadContext context, Budget budget)
        {
            double tolerance = Margin * context.Tightest(budget.For(function));
            int degree = Chop.Degree(fit.Coefficients, tolerance, fit.Size, profile.Noise) ?? most;
            return Additive.Build(
                context,
                function,
                profile,
                degree,
                Array.ConvertAll(function.Grid.AxisOrder, axis => terms[axis]),
                budget
            );
        }
    }

    private static AdditiveTerm[] TermsOf(Planner planner, AdditiveForm form)
    {
        Graph graph = planner.Graph;
        Dictionary<(Node, Axis), AdditiveTerm> known = [];
        List<AdditiveTerm> terms = [];
        foreach (Node node in form.Terms)
        {
            Node shape = graph.Substitute(node, part => part.Kind == NodeKind.Variable ? graph.Variable(0) : null);
            (Node, Axis) key = (shape, planner.Problem.Grid.Axes[node.Axes[0]]);
            if (!known.TryGetValue(key, out AdditiveTerm? term))
            {
                term = TermOf(planner, node);
                known[key] = term;
            }

            terms.Add(term);
        }

        return [.. terms];
    }

    private static AdditiveTerm TermOf(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        Interval range = function.Range.Enclosure with { Undefined = false };
        Node Mapped() => planner.Graph.Combination(-range.Middle / range.Radius, [(1 / range.Radius, node)]);
        return new AdditiveTerm(range, (context, budget) =>
            planner.Plan(Mapped()).BuildOn(function, context, budget).Now().Train
        );
    }
}
