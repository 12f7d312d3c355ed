using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>The recipe for f(G₁, …, Gₘ) = Σ c(k₁, …, kₘ)·T(k₁)(G₁)·…: a Clenshaw recursion in G₁ whose coefficients are recursions in the rest.</summary>
internal static class TensorProducts
{
    public static Recipe Of(Planner planner, Node node)
    {
        if (planner.Settings.Method == BuildMethod.Direct || planner.Settings.Series.NeedsRecursion)
        {
            throw new MethodRefusedException($"a function of several arguments is expanded by clenshaw, in Chebyshev polynomials at Lobatto nodes");
        }

        Recipe[] parts = [.. node.Operands.Select(operand => planner.Plan(operand.Node))];
        GridFunction function = planner.FunctionOf(node);
        return new Recipe(function, BuildMethod.Clenshaw.Name(), $"a tensor-product expansion in {parts.Length} arguments", (context, budget) => Build(planner, function, parts, context, budget)) { Parts = parts };
    }

    private static Built Build(Planner planner, GridFunction function, Recipe[] parts, LoadContext context, Budget budget)
    {
        // A constant argument gets some range around it, on which the series is as good as on any.
        Interval[] ranges = [.. parts.Select(part => part.Function.Range.Widened()).Select(range =>
            range.Width > 1e-8 * range.Magnitude ? range : new Interval(range.Low, range.Low + (1e-8 * Math.Max(range.Magnitude, 1e-100))))];
        double allowed = budget.For(function);
        TensorFit fit = TensorFit.Run(function.Node.BlackBox ?? throw new InvalidOperationException(), ranges, allowed, context.Settings.Series, context.Engine.Cancellation);
        context.Evaluations += fit.Evaluations;
        context.UsedDegree(fit.Degrees.Max(), fit.Resolved);

        Series Shape(int argument, IEnumerable<double> coefficients) => new(Basis.Chebyshev, coefficients, ranges[argument].Low, ranges[argument].High);
        using DeviceTrain ones = context.Engine.Ones(function.Sites);
        DeviceTrain[] arguments = [.. parts.Select((part, index) => Compositions.BuildMapped(planner, context, Shape(index, [0]), part.Function.Node, function, 0))];
        double? innerBounds = 0;
        Built result = Expand([], allowed, budget);
        Array.ForEach(arguments, argument => argument.Dispose());
        return result with { Bound = result.Bound + innerBounds };

        Built Expand(int[] leading, double share, Budget last)
        {
            int argument = leading.Length;
            double[] sizes = fit.Along(leading);
            double each = Budget.ShareOfWork * share / Math.Sqrt(sizes.Length);
            int count = Math.Max(1, Array.FindLastIndex(sizes, size => Math.Abs(size) > each / 10) + 1);
            return new Recursion(context, Shape(argument, sizes[..count]), ranges[argument], arguments[argument], Pairing.Hadamard, ones)
            {
                Summand = argument == arguments.Length - 1 ? null : k =>
                {
                    Built inner = Expand([.. leading, k], each, new Budget(each));
                    innerBounds += inner.Bound;
                    return inner.Train;
                },
            }.Run(share, last);
        }
    }
}
