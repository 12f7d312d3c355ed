using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Planning;

/// <summary>Rules for the methods that work from a function's values.</summary>
internal static class SamplingRules
{
    private const int LargestDenseGrid = 1 << 26;

    private const int LargestGridForSecondTry = 1 << 20;

    // The check evaluates so many points anyway.
    private const int TinyGrid = 1 << 15;

    public static bool IsTiny(GridFunction function) => function.AffordsEveryPoint(TinyGrid);

    /// <summary>Whether its grid is quick to evaluate whole, which is the surest second try.</summary>
    public static bool IsSmall(GridFunction function) => function.AffordsEveryPoint(LargestGridForSecondTry);

    /// <summary>
    /// A formula of one variable whose waves are about as short as the grid's spacing has no structure to use.
    /// </summary>
    public static Recipe? Aliased(Planner planner, Node node)
    {
        const int Pairs = 64;
        GridFunction function = planner.FunctionOf(node);
        Grid grid = function.Grid;
        if (grid.Dimensions > 1 || !node.IsFormula || grid.PointCount.ToDouble() > LargestGridForSecondTry)
        {
            return null;
        }

        int[] points = function.Uniform(Pairs, new FastRandom(0));
        double[] here = function.Evaluate(points, mustBeFinite: false);
        int last = grid.SitesOf(0)[^1];
        for (int digit = last; digit < points.Length; digit += grid.SiteCount)
        {
            points[digit] = (points[digit] + 1) % grid.ModeSizes[last];
        }

        double[] steps = [.. function.Evaluate(points, mustBeFinite: false).Zip(here, (a, b) => Math.Abs(a - b))];
        bool isAliased = steps.Count(step => step > (here.Max() - here.Min()) / 10) > Pairs / 4;
        return isAliased && !node.IsPolynomial ? Dense(planner, node) : null;
    }

    public static Recipe Cross(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        double points = function.Grid.PointCount.ToDouble();
        if (planner.Settings.IsFree && IsTiny(function))
        {
            return Dense(planner, node);
        }

        // A later route evaluates a small grid whole, so cross interpolation may not take more values than that.
        bool yieldsToDense = planner.Settings.IsFree && function.IsWhole && IsSmall(function);
        double mostValues = yieldsToDense ? points : double.PositiveInfinity;
        Built Work(LoadContext context, Budget budget) =>
            CrossInterpolation.Build(context, function, budget, mostValues);
        string reason =
            planner.Settings.Method == BuildMethod.Cross ? "as asked" : "it needs only the function's values";
        return new Recipe(function, BuildMethod.Cross.Name(), reason, Work);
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
            context.Follow(BuildMethod.Svd.Name());
            double[] values = function.EvaluateAll();
            Truncation truncation = context.Last(budget, Budget.NoiseToDrop(function.Noise, function.Sites));
            Rounded rounded = DenseSvd.Compress(context.Engine, values, function.Sites, truncation);
            return Built.Of(context.Noted(rounded));
        }
    }

    /// <summary>The function held constant on the cells of a grid that is quick to evaluate whole.</summary>
    public static Recipe Coarse(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        Built Work(LoadContext context, Budget budget) => CoarseGrid.Build(context, function, budget);
        return new Recipe(
            function,
            BuildMethod.Svd.Name(),
            "no method reaches the tolerance, so only the leading digits count",
            Work
        );
    }
}
