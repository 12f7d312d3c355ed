using Qtt.DeviceTrains;
using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>
/// The recipe for f(G₁, …, Gₘ) = Σ c(k₁, …, kₘ)·T(k₁)(G₁)·…: a Clenshaw recursion in G₁ whose coefficients are
/// recursions in the rest.
/// </summary>
internal static class TensorProducts
{
    public static Recipe Of(Planner planner, Node node)
    {
        if (
            planner.Settings.Method is BuildMethod.Direct or BuildMethod.Patched
            || planner.Settings.Series.NeedsRecursion
        )
        {
            throw new MethodRefusedException(
                $"a function of several arguments is expanded by clenshaw, in Chebyshev polynomials at Lobatto nodes"
            );
        }

        Recipe[] parts = [.. node.Operands.Select(operand => planner.Plan(operand.Node))];
        GridFunction function = planner.FunctionOf(node);
        string reason = $"a tensor-product expansion in {parts.Length} arguments";
        Built Work(LoadContext context, Budget budget) => Build(planner, function, parts, context, budget);
        return new Recipe(function, BuildMethod.Clenshaw.Name(), reason, Work) { Parts = parts };
    }

    private static Built Build(
        Planner planner,
        GridFunction function,
        Recipe[] parts,
        LoadContext context,
        Budget budget
    )
    {
        Interval[] ranges = [.. parts.Select(part => RangeOf(part.Function))];
        double allowed = budget.For(function);
        BatchFunction blackBox = function.Node.BlackBox!.Evaluate;
        TensorFit fit = TensorFit.Run(blackBox, ranges, allowed, context.Settings.Series, context.Engine.Cancellation);
        context.Evaluations += fit.Evaluations;
        context.UsedDegree(fit.Degrees.Max(), fit.Resolved);

        using DeviceTrain ones = context.Engine.Ones(function.Sites);
        DeviceTrain[] arguments = [.. parts.Zip(ranges, Mapped)];
        double? innerBounds = 0;
        Built result = Expand([], allowed, budget);
        foreach (DeviceTrain argument in arguments)
        {
            argument.Dispose();
        }

        return result with
        {
            Bound = result.Bound + innerBounds,
        };

        DeviceTrain Mapped(Recipe part, Interval range) =>
            Compositions
                .BuildMapped(planner, context, SeriesOn(range, [0]), part.Function.Node, function, allowed: 0)
                .Now();

        // The sum over the remaining arguments, for given degrees in the leading ones.
        Built Expand(int[] leading, double share, Budget last)
        {
            int index = leading.Length;
            double[] sizes = fit.Along(leading);
            double each = Budget.ShareOfWork * share / Math.Sqrt(sizes.Length);
            int count = Math.Max(1, Array.FindLastIndex(sizes, size => Math.Abs(size) > each / 10) + 1);
            Series series = SeriesOn(ranges[index], sizes[..count]);
            Recursion recursion = new(context, arguments[index], Pairing.Hadamard, ones)
            {
                Summand = index == arguments.Length - 1 ? null : k => Inner([.. leading, k], each),
            };
            return recursion.Sum(series, ranges[index], share, last);
        }

        DeviceTrain Inner(int[] leading, double share)
        {
            Built inner = Expand(leading, share, new Budget(share));
            innerBounds += inner.Bound;
            return inner.Train;
        }
    }

    private static Interval RangeOf(GridFunction argument)
    {
        Interval range = argument.Range.Widened();
        if (range.Width > 1e-8 * range.Magnitude)
        {
            return range;
        }

        // A constant argument gets some range around it, on which the series is as good as on any.
        return new Interval(range.Low, range.Low + (1e-8 * Math.Max(range.Magnitude, 1e-100)));
    }

    private static Series SeriesOn(Interval range, double[] coefficients) =>
        new(Basis.Chebyshev, coefficients, range.Low, range.High);
}
