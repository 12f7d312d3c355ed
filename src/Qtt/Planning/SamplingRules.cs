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

    /// <summary>Nothing is known of a delegate, so it counts as smooth only if a modest degree resolves it and its caller has marked no points.</summary>
    public static Recipe? SmoothRidge(Planner planner, Node node) => IsRough(planner.FunctionOf(node)) ? null : Ridge(planner, node, profile => node.IsFormula
        ? profile.Features.TrueForAll(feature => feature.Size > NarrowestForMultiscale)
        : planner.Problem.Pivots.Count == 0 && double.IsFinite(profile.Size()) && ChebyshevFit.Adapt(profile, 0, LargestDegreeOfDelegate).Degree is not null);

    public static Recipe? Rough(Planner planner, Node node) => IsRough(planner.FunctionOf(node)) ? Cross(planner, node, "it has a kink, a jump or a pole") : null;

    public static Recipe Cross(Planner planner, Node node) =>
        Cross(planner, node, planner.Settings.Method == BuildMethod.Cross ? "as asked" : "it needs only the function's values");

    public static Recipe Dense(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        double points = function.Grid.PointCount.ToDouble();
        return points > LargestDenseGrid
            ? throw new MethodRefusedException($"the svd method evaluates every point, so it takes up to 2^{Math.Log2(LargestDenseGrid)} of them, not 2^{function.Grid.PointCount.Log / Math.Log(2):0.#}")
            : new Recipe(function, BuildMethod.Svd.Name(), "the grid is small enough to evaluate whole", (context, budget) =>
            {
                context.RequireHostMemory(points);
                return Built.Of(context.Noted(DenseSvd.Compress(context.Engine, function.EvaluateAll(), function.Sites, context.Last(budget))));
            });
    }

    /// <summary>Whether a formula may have a kink, a jump, a branch point or a pole on its grid.</summary>
    public static bool IsRough(GridFunction function)
    {
        _ = function.Enclosure;
        return function.Node.Subexpressions().Any(node => FeatureSearch.Breaks(node, function.Tape) || (node.IsFormula && !function.Tape.EnclosureOf(node).IsBounded));
    }

    private static Recipe Cross(Planner planner, Node node, string reason)
    {
        GridFunction function = planner.FunctionOf(node);
        return new Recipe(function, BuildMethod.Cross.Name(), reason, (context, budget) => CrossInterpolation.Build(context, function, budget));
    }

    private static Recipe? Ridge(Planner planner, Node node, Func<Profile, bool> suits)
    {
        GridFunction function = planner.FunctionOf(node);
        if ((node.Kind == NodeKind.Constant ? new RidgeForm(new double[function.Axes.Length], node) : RidgeForm.Of(node, planner.Graph)) is not { } ridge)
        {
            return null;
        }

        // The ends come from the grid's own corners, so that a function defined only up to one is never asked beyond it.
        Interval range = function.Grid.Axes.Zip(ridge.Weights, (axis, weight) => Interval.Between(weight * axis.Lower, weight * axis.Last)).Aggregate((a, b) => a + b);
        Profile profile = new(ridge.Profile, range, planner.Problem.Cancellation);
        string reason = node.Axes.Length == 1 ? "a function of one variable" : "a function of one weighted sum of variables";
        return !suits(profile) ? null : new Recipe(function, BuildMethod.Multiscale.Name(), reason, (context, budget) =>
            Multiscale.Build(context, profile, new SiteSum(function.Grid, ridge.Weights, 0), budget.For(function), budget));
    }
}
