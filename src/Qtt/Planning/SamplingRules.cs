using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>Rules for the loaders that work from a function's values.</summary>
internal static class SamplingRules
{
    private const int LargestDenseGrid = 1 << 26;
    private const int LargestDegreeOfDelegate = 2048;

    // A peak narrower than this share of the range needs a degree near the cap, but only a few pivots.
    private const double NarrowestForMultiscale = 2e-5;

    public static Recipe? Ridge(Planner planner, Node node) => Ridge(planner, node, _ => true);

    public static Recipe? SmoothRidge(Planner planner, Node node)
    {
        bool IsSmooth(Profile profile) =>
            node.IsFormula ? HasNoNarrowPeak(profile) : SeemsSmooth(planner.Problem, profile);

        return IsRough(planner.FunctionOf(node)) ? null : Ridge(planner, node, IsSmooth);
    }

    public static Recipe? Rough(Planner planner, Node node) =>
        IsRough(planner.FunctionOf(node)) ? Cross(planner, node, "it has a kink, a jump or a pole") : null;

    public static Recipe Cross(Planner planner, Node node)
    {
        bool asked = planner.Settings.Method == BuildMethod.Cross;
        return Cross(planner, node, asked ? "as asked" : "it needs only the function's values");
    }

    public static Recipe Dense(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        double points = function.Grid.PointCount.ToDouble();
        if (points > LargestDenseGrid)
        {
            double bits = function.Grid.PointCount.Log / Math.Log(2);
            throw new MethodRefusedException(
                $"the svd method evaluates every point, so it takes up to 2^{Math.Log2(LargestDenseGrid)} of them, not 2^{bits:0.#}"
            );
        }

        return new Recipe(function, BuildMethod.Svd.Name(), "the grid is small enough to evaluate whole", Work);

        Built Work(LoadContext context, Budget budget)
        {
            context.RequireHostMemory(points);
            double[] values = function.EvaluateAll();
            Rounded rounded = DenseSvd.Compress(context.Engine, values, function.Sites, context.Last(budget));
            return Built.Of(context.Noted(rounded));
        }
    }

    /// <summary>Whether a formula may have a kink, a jump, a branch point or a pole on its grid.</summary>
    public static bool IsRough(GridFunction function)
    {
        // Enclosing the whole leaves each subexpression's enclosure on the tape.
        _ = function.Enclosure;
        Tape tape = function.Tape;
        bool MayHavePole(Node node) => node.IsFormula && !tape.EnclosureOf(node).IsBounded;
        return function.Node.Subexpressions().Any(node => FeatureSearch.Breaks(node, tape) || MayHavePole(node));
    }

    private static bool HasNoNarrowPeak(Profile profile) =>
        profile.Features.TrueForAll(feature => feature.Size > NarrowestForMultiscale);

    /// <summary>
    /// Nothing is known of a delegate, so it counts as smooth only if a modest degree resolves it and its caller has
    /// marked no points.
    /// </summary>
    private static bool SeemsSmooth(Problem problem, Profile profile) =>
        problem.Pivots.Count == 0
        && double.IsFinite(profile.Size())
        && ChebyshevFit.Adapt(profile, 0, LargestDegreeOfDelegate).Degree is not null;

    private static Recipe Cross(Planner planner, Node node, string reason)
    {
        GridFunction function = planner.FunctionOf(node);
        Built Work(LoadContext context, Budget budget) => CrossInterpolation.Build(context, function, budget);
        return new Recipe(function, BuildMethod.Cross.Name(), reason, Work);
    }

    private static Recipe? Ridge(Planner planner, Node node, Func<Profile, bool> suits)
    {
        GridFunction function = planner.FunctionOf(node);
        RidgeForm? ridge =
            node.Kind == NodeKind.Constant
                ? new RidgeForm(new double[function.Axes.Length], node)
                : RidgeForm.Of(node, planner.Graph);
        if (ridge is null)
        {
            return null;
        }

        Profile profile = new(ridge.Profile, RangeOfSum(function.Grid, ridge.Weights), planner.Problem.Cancellation);
        if (!suits(profile))
        {
            return null;
        }

        string reason =
            node.Axes.Length == 1 ? "a function of one variable" : "a function of one weighted sum of variables";
        return new Recipe(function, BuildMethod.Multiscale.Name(), reason, Work);

        Built Work(LoadContext context, Budget budget)
        {
            SiteSum sum = new(function.Grid, ridge.Weights, 0);
            return Multiscale.Build(context, profile, sum, budget.For(function), budget);
        }
    }

    /// <summary>
    /// The ends come from the grid's own corners, so that a function defined only up to one is never asked beyond it.
    /// </summary>
    private static Interval RangeOfSum(Grid grid, double[] weights)
    {
        static Interval RangeOfTerm(Axis axis, double weight) =>
            Interval.Between(weight * axis.Lower, weight * axis.Last);

        return grid.Axes.Zip(weights, RangeOfTerm).Aggregate((a, b) => a + b);
    }
}
