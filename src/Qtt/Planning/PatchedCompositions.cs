using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Searching;

namespace Qtt.Planning;

/// <summary>The recipe for f(G) on patches: build G as well as doubles allow, grow the tree, and run it.</summary>
internal static class PatchedCompositions
{
    // Each patch takes about so much memory while its level waits to be joined.
    private const int BytesOfPatch = 1 << 14;
    private const int MostPatches = 1 << 17;

    // A rounded train's own error, in units of round-off in its largest value, with a margin.
    private const double NoiseOfTrain = 1000;

    public static Recipe Of(Planner planner, Node node, string reason)
    {
        Recipe inner = planner.Plan(node.Argument);
        Task<Built> Work(LoadContext context, Budget budget) => Build(planner, node, inner, context, budget);
        return new Recipe(planner.FunctionOf(node), BuildMethod.Patched.Name(), reason, Work) { Parts = [inner] };
    }

    private static async Task<Built> Build(Planner planner, Node node, Recipe inner, LoadContext context, Budget budget)
    {
        GridFunction function = planner.FunctionOf(node);
        Argument argument = await ArgumentOf(function, inner, context);

        // A variable's own profile knows its exact points, and the caller's pivots.
        Profile? onLine = node.Argument.Kind == NodeKind.Variable ? function.Ridge?.Profile : null;
        Profile profile = onLine
            ?? Compositions.OnSafeRange(planner.Problem.ProfileOf(node, argument.Bounds.Attained), argument.Bounds);
        if (Compositions.IfConstant(context, function, profile, budget) is { } constant)
        {
            return constant;
        }

        // A few random points may all miss a narrow peak, which the survey of a variable does not.
        long evaluationsBefore = profile.Evaluations;
        double allowed = context.Tightest(
            onLine is null ? budget.For(function) : Math.Max(budget.Absolute, budget.Relative * onLine.Survey.Rms)
        );
        PatchArgument cut = new(argument.Host.Train);
        PatchGoal goal = new(
            argument.Bounds.Enclosure.Hull(profile.Range),
            argument.IsExact ? 0 : NoiseOfTrain * Precision.Epsilon * profile.Range.Magnitude,
            Patched.ShareOfSeries * allowed,
            context.Settings.Series,
            (int)Math.Clamp(context.Settings.Bytes / BytesOfPatch, 1, MostPatches)
        );
        PatchTree tree = new(cut, profile, goal);
        Patched patched = new(context, function.Sites, cut, tree.Grow(), allowed);
        context.Evaluations += profile.Evaluations - evaluationsBefore + tree.OtherEvaluations;
        if (tree.RanOutOfPatches && goal.MostPatches < MostPatches)
        {
            context.Reached(StopReason.MaxMemory);
        }

        context.UsedDegree(patched.Degree, tree.IsResolved);
        context.Patches += patched.Count;

        // In several variables, only the recursion itself holds the rare points of a function that cannot be cut.
        if (patched.Count == 1 && function.Axes.Length > 1)
        {
            return await Compositions.Build(planner, node, inner, context, budget);
        }

        context.Run.ConsiderCard(patched.Demand(context.Settings.Threads));
        return await patched.Run(argument.Host.Peak, budget, function.Noise);
    }

    private static async Task<Argument> ArgumentOf(GridFunction function, Recipe inner, LoadContext context)
    {
        if (ExactRules.AsArgument(inner.Function.Node, function) is { } sum)
        {
            return new Argument(sum, inner.Function.Range, IsExact: true);
        }

        using DeviceTrain built = (await inner.BuildOn(function, context, new Budget(0))).Train;
        HostArgument host = HostArgument.Of(built);
        RangeBounds bounds = Compositions.IsRangeKnown(inner)
            ? inner.Function.Range
            : Compositions.RangeOf(inner, host.Train, function);
        return new Argument(host, bounds, IsExact: false);
    }

    private sealed record Argument(HostArgument Host, RangeBounds Bounds, bool IsExact);
}
