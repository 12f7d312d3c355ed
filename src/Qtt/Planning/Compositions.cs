using Qtt.DeviceTrains;
using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>
/// The recipe for f(G): find G's range, fit f's series on it, build G as accurately as f's slope needs, and recurse.
/// </summary>
internal static class Compositions
{
    // The argument's share of the error, which the largest slope overstates.
    private const double ShareOfArgument = 0.1;

    // An argument that must be built to learn its range is built this much better than the result.
    private const double MarginOfUnknownSlope = 1e-3;

    public static Recipe Of(Planner planner, Node node, string reason)
    {
        Recipe inner = planner.Plan(node.Argument);
        bool direct = planner.Settings.Method == BuildMethod.Direct;
        BuildMethod method = direct ? BuildMethod.Direct : BuildMethod.Clenshaw;
        Task<Built> Work(LoadContext context, Budget budget) => Build(planner, node, inner, context, budget);
        return new Recipe(planner.FunctionOf(node), method.Name(), reason, Work) { Parts = [inner] };
    }

    /// <summary>
    /// An argument in the series' own variable. Mapping the formula, not its train, keeps a narrow range far from zero
    /// from losing digits.
    /// </summary>
    public static async Task<DeviceTrain> BuildMapped(
        Planner planner,
        LoadContext context,
        Series series,
        Node argument,
        GridFunction on,
        double allowed
    ) => (await planner.Plan(Mapped(planner, series, argument)).BuildOn(on, context, new Budget(allowed))).Train;

    public static async Task<Built> Build(Planner planner, Node node, Recipe inner, LoadContext context, Budget budget)
    {
        GridFunction function = planner.FunctionOf(node);
        double allowed = context.Tightest(budget.For(function));

        Budget withMargin = new(0, MarginOfUnknownSlope * context.Settings.Tolerance);
        using DeviceTrain? early = IsRangeKnown(inner)
            ? null
            : (await inner.BuildOn(function, context, withMargin)).Train;
        RangeBounds bounds = early is null ? inner.Function.Range : RangeOf(inner, early.Download(), function);
        Profile profile = OnSafeRange(planner.Problem.ProfileOf(node, bounds.Attained), bounds);
        if (IfConstant(context, function, profile, budget) is { } constant)
        {
            return constant;
        }

        Fitted fitted = Fit(planner.Problem, context, profile, allowed);
        Series series = fitted.Series;
        double allowedInArgument = AllowedInArgument(fitted, profile.Range, allowed);
        if (ResidentRecursion.Suits(context))
        {
            HostArgument onHost = ExactRules.AsArgument(Mapped(planner, series, node.Argument), function)
                ?? await OnHost();
            if (
                await ResidentRecursion.Run(context, series, profile.Range, onHost, function.Sites, allowed, budget) is
                { } resident
            )
            {
                return resident;
            }
        }

        context.RequireOwnDevice();
        using DeviceTrain ones = context.Engine.Ones(function.Sites);
        using DeviceTrain argument = await Argument(ones);
        return new Recursion(context, argument, Pairing.Hadamard, ones).Sum(series, profile.Range, allowed, budget);

        async Task<DeviceTrain> Argument(DeviceTrain one) =>
            early is not null
                ? Recursion.Mapped(context, series, early, one, allowedInArgument)
                : await BuildMapped(planner, context, series, node.Argument, function, allowedInArgument);

        async Task<HostArgument> OnHost()
        {
            using DeviceTrain one = context.Engine.Ones(function.Sites);
            using DeviceTrain built = await Argument(one);
            return HostArgument.Of(built);
        }
    }

    public static bool IsRangeKnown(Recipe argument) =>
        argument.Function.Range.IsTight || argument.Function.Node.Kind == NodeKind.Input;

    /// <summary>Interval arithmetic's bounds on an argument, with what a search of its train adds.</summary>
    public static RangeBounds RangeOf(Recipe argument, BalancedTrain built, GridFunction on)
    {
        RangeBounds formula = argument.Function.Range;
        RangeBounds train = Problem.Search(new TensorTrain(built, on.Grid), on.Cancellation).Bounds;
        Interval Possible(Interval values) => values.Within(formula.Enclosure.Low, formula.Enclosure.High);

        Interval seen = Possible(train.Attained) with { Undefined = false };
        Interval attained = formula.Attained.IsFinite ? seen.Hull(formula.Attained) : seen;
        return new RangeBounds(Possible(train.Enclosure).Hull(seen), attained);
    }

    /// <summary>The function's one value, if its argument has no range to speak of.</summary>
    public static Built? IfConstant(LoadContext context, GridFunction function, Profile profile, Budget budget)
    {
        bool isConstant = profile.Range.Width <= 64 * Precision.Epsilon * profile.Range.Magnitude;
        if (!isConstant)
        {
            return null;
        }

        using DeviceTrain ones = context.Engine.Ones(function.Sites);
        return Built.Of(context.Finish([new Term(profile.Sample([profile.Range.Middle])[0], ones)], budget));
    }

    private static Node Mapped(Planner planner, Series series, Node argument) =>
        planner.Graph.Combination(series.Shift, [(series.Scale, argument)]);

    private static Fitted Fit(Problem problem, LoadContext context, Profile profile, double allowed)
    {
        Fitted fitted = problem.Series is { } given
            ? new Fitted(given, Resolved: true, Slope: double.PositiveInfinity)
            : SeriesFit.Run(profile, context.Settings.Series, allowed);
        context.Evaluations += profile.Evaluations;
        context.UsedDegree(fitted.Series.Degree, fitted.Resolved);
        return fitted;
    }

    /// <summary>The error that the argument may have, in the series' own variable.</summary>
    private static double AllowedInArgument(Fitted fitted, Interval range, double allowed)
    {
        double bySlope = ShareOfArgument * allowed / Math.Max(fitted.Slope, double.Epsilon);

        // An error in the argument must also not carry it far enough past the range for the series to grow.
        double byGrowth = 1e-3 * range.Width / Math.Pow(fitted.Series.Degree + 1, 2);
        return Math.Min(bySlope, byGrowth) * fitted.Series.Scale;
    }

    /// <summary>
    /// The slack is given up where the function is undefined or far larger in it, which would cost digits.
    /// </summary>
    public static Profile OnSafeRange(Profile attained, RangeBounds bounds)
    {
        if (bounds.Enclosure == bounds.Attained)
        {
            return attained;
        }

        for (double slack = RangeBounds.Slack; slack > Precision.Epsilon; slack /= 8)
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
