using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>The recipe for f(G): find G's range, fit f's series on it, build G as accurately as f's slope needs, and recurse.</summary>
internal static class Compositions
{
    // The argument's share of the error, which the largest slope overstates.
    private const double ShareOfArgument = 0.1;

    // An argument that must be built to learn its range is built this much better than the result.
    private const double MarginOfUnknownSlope = 1e-3;

    public static Recipe Of(Planner planner, Node node, string reason)
    {
        Recipe inner = planner.Plan(node.Argument);
        string method = (planner.Settings.Method == BuildMethod.Direct ? BuildMethod.Direct : BuildMethod.Clenshaw).Name();
        return new Recipe(planner.FunctionOf(node), method, reason, (context, budget) => Build(planner, node, inner, context, budget)) { Parts = [inner] };
    }

    public static Profile ProfileOf(Planner planner, Node node, Interval range) =>
        new(planner.Graph.Substitute(node, part => part == node.Argument ? planner.Graph.Variable(0) : null), range, planner.Problem.Cancellation);

    /// <summary>An argument in the series' own variable. Mapping the formula, not its train, keeps a narrow range far from zero from losing digits.</summary>
    public static DeviceTrain BuildMapped(Planner planner, LoadContext context, Series series, Node argument, GridFunction on, double allowed) =>
        planner.Plan(planner.Graph.Combination(series.Shift, [(series.Scale, argument)])).BuildOn(on, context, new Budget(allowed)).Train;

    private static Built Build(Planner planner, Node node, Recipe inner, LoadContext context, Budget budget)
    {
        GridFunction function = planner.FunctionOf(node);
        double allowed = budget.For(function);
        RangeBounds bounds = inner.Function.Range;
        using DeviceTrain? early = bounds.IsTight || node.Argument.Kind == NodeKind.Input
            ? null
            : inner.BuildOn(function, context, new Budget(0, MarginOfUnknownSlope * context.Settings.Tolerance)).Train;
        bounds = early is null ? bounds : Narrowed(bounds, Problem.Search(new TensorTrain(early.Download(), function.Grid), context.Engine.Cancellation).Bounds);
        Profile profile = OnSafeRange(ProfileOf(planner, node, bounds.Attained), bounds);
        using DeviceTrain ones = context.Engine.Ones(function.Sites);
        if (profile.Range.Width <= 64 * Precision.Epsilon * profile.Range.Magnitude)
        {
            return Built.Of(context.Finish([new Term(profile.Sample([profile.Range.Middle])[0], ones)], budget));
        }

        Fitted fitted = planner.Problem.Series is { } given ? new Fitted(given, true, double.PositiveInfinity) : SeriesFit.Run(profile, context.Settings.Series, allowed);
        Series series = fitted.Series;
        context.Evaluations += profile.Evaluations;
        context.UsedDegree(series.Degree, fitted.Resolved);

        // An error in the argument must also not carry it far enough past the range for the series to grow.
        double allowedInArgument = Math.Min(ShareOfArgument * allowed / Math.Max(fitted.Slope, double.Epsilon), 1e-3 * profile.Range.Width / Math.Pow(series.Degree + 1, 2)) * series.Scale;
        using DeviceTrain argument = early is not null
            ? Recursion.Mapped(context.Engine, series, early, ones, allowedInArgument)
            : BuildMapped(planner, context, series, node.Argument, function, allowedInArgument);
        return new Recursion(context, series, profile.Range, argument, Pairing.Hadamard, ones).Run(allowed, budget);
    }

    /// <summary>Interval arithmetic's bounds with what a search of the train has added.</summary>
    private static RangeBounds Narrowed(RangeBounds formula, RangeBounds train)
    {
        Interval seen = train.Attained.Within(formula.Enclosure.Low, formula.Enclosure.High) with { Undefined = false };
        return new RangeBounds(train.Enclosure.Within(formula.Enclosure.Low, formula.Enclosure.High).Hull(seen), formula.Attained.IsFinite ? seen.Hull(formula.Attained) : seen);
    }

    /// <summary>The slack is given up where the function is undefined or far larger in it, which would cost digits.</summary>
    private static Profile OnSafeRange(Profile attained, RangeBounds bounds)
    {
        for (double slack = RangeBounds.Slack; slack > Precision.Epsilon && bounds.Enclosure != bounds.Attained; slack /= 8)
        {
            Profile wider = attained.On(bounds.Widened(slack));
            if (wider.Size() <= 2 * attained.Size())
            {
                return wider;
            }
        }

        return attained;
    }
}
