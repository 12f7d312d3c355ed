using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>The rule for digits that do not come most significant first, which several methods need.</summary>
internal static class OrderRules
{
    /// <summary>
    /// Any part is built on the mirror image of its grid, if that ascends. A ridge function is worth the swaps that
    /// other layouts take; the methods for the rest do not mind the order.
    /// </summary>
    public static Recipe? Ascending(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        if (function.Grid.Ascends)
        {
            return null;
        }

        Grid whole = planner.Problem.Grid;
        bool mirrors = function.Grid.Mirrored.Ascends;
        if (!mirrors && function.Ridge is null)
        {
            return null;
        }

        Problem other = planner.Problem.On(mirrors ? whole.Mirrored : whole.SortedAlong(planner.Problem.AllAxes));
        Recipe inner = planner.For(other).Plan(node);
        return new Recipe(function, inner.Method, $"{inner.Reason}, then reordered", Work) { Parts = inner.Parts };

        async Task<Built> Work(LoadContext context, Budget budget)
        {
            Built built = await inner.Build(context, mirrors ? budget : budget.Times(Budget.ShareOfWork));
            using DeviceTrain train = built.Train;
            Rearrangement change = new(inner.Function.Grid, function.Grid);
            if (mirrors)
            {
                BalancedTrain mirrored = change.Apply(train.Download());
                return built with { Train = context.Engine.UploadOrthogonal(mirrored, context.Settings.PointFactor) };
            }

            SiteMoves moves = new()
            {
                Tolerance = context.Tightest(Budget.ShareOfWork * budget.RelativeTo(train.Rms)),
                MaxRank = context.Settings.MaxRank,
                Cancellation = function.Cancellation,
            };
            using DeviceTrain moved = context.Engine.Upload(change.Apply(train.Download(), moves));
            return new Built(context.Finish([new Term(1, moved)], budget).Train, Bound: null);
        }
    }
}
