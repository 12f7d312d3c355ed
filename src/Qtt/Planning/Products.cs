using System.Collections.Immutable;
using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Rounding;

namespace Qtt.Planning;

/// <summary>The recipe for a product of parts.</summary>
internal static class Products
{
    public static Recipe Of(Planner planner, GridFunction function, double constant, Recipe[] factors, string reason)
    {
        Recipe[] ordered = [.. factors.OrderBy(factor => factor.Function.Axes[0])];
        bool separate = ordered.Sum(factor => factor.Function.Axes.Length) == ordered.SelectMany(factor => factor.Function.Axes).Distinct().Count();
        bool consecutive = (function.Grid.Order == SiteOrder.Serial || ordered.Length == 1) && ordered.SelectMany(factor => factor.Function.Axes).SequenceEqual(function.Axes);
        return new Recipe(function, Recipe.Exact, reason, (context, budget) =>
        {
            if (!separate)
            {
                // An error in one factor is multiplied by the others, at worst by their largest values.
                double[] sizes = [.. ordered.Select(factor => factor.Function.Enclosure.Magnitude)];
                double each = Budget.ShareOfWork * budget.For(function) / ordered.Length;
                double Gain(int first, int end) => sizes.Where((_, index) => index < first || index >= end).Aggregate(Math.Abs(constant), (product, size) => product * size);
                return Multiply(planner, context, function, constant, ordered, (first, end) => (new Budget(Gain(first, end) is > 0 and var gain ? each / gain : 0), Gain(first, end)), budget);
            }

            // Over separate variables RMS values multiply, so relative errors just add, in squares.
            double relative = budget.Absolute == 0 ? budget.Relative
                : Math.Min(0.1, budget.For(function) / ordered.Aggregate(Math.Abs(constant), (product, factor) => product * factor.Function.Rms));
            Budget share = new(0, (consecutive ? 1 : Budget.ShareOfWork) * (double.IsNaN(relative) ? 0 : relative) / Math.Sqrt(ordered.Length));
            return consecutive ? Concatenate(context, function, constant, ordered, share) : Multiply(planner, context, function, constant, ordered, (_, _) => (share, null), budget);
        })
        { Parts = factors };
    }

    private static Built Concatenate(LoadContext context, GridFunction function, double constant, Recipe[] factors, Budget share)
    {
        Built[] parts = [.. factors.Select(factor => factor.Build(context, share))];
        DeviceTrain product = context.Engine.Concatenate(new WideNumber(constant), [.. parts.Select(part => part.Train)], function.Sites);
        double? relative = parts.Aggregate((double?)0, (total, part) => total + RelativeBound(part));
        Array.ForEach(parts, part => part.Train.Dispose());
        return new Built(product, relative * product.Rms.ToDouble());
    }

    /// <summary>
    /// One factor at a time, on the variables seen so far. <paramref name="allowance"/> gives the budget for the product of
    /// the factors first to end, and how much its error is magnified: null if it stays the same in relative terms.
    /// </summary>
    private static Built Multiply(
        Planner planner, LoadContext context, GridFunction function, double constant, Recipe[] factors, Func<int, int, (Budget Budget, double? Gain)> allowance, Budget budget)
    {
        double? absolute = 0, relative = 0;
        DeviceTrain Counted(Built part, double? gain)
        {
            (absolute, relative) = gain is null ? (absolute, relative + RelativeBound(part)) : (absolute + (part.Bound == 0 ? 0 : gain * part.Bound), relative);
            return part.Train;
        }

        ImmutableArray<int> axes = factors[0].Function.Axes;
        Built first = factors[0].Build(context, allowance(0, 1).Budget);
        DeviceTrain product = Counted(first, allowance(0, 1).Gain);
        for (int index = 1; index < factors.Length || index == 1; index++)
        {
            bool last = index >= factors.Length - 1, square = index == 1 && factors.Length > 1 && ReferenceEquals(factors[0], factors[1]);
            GridFunction seen = last ? function : planner.FunctionOf(planner.Graph.Product(factors[..(index + 1)].Select(factor => new Operand(factor.Function.Node))));
            using DeviceTrain before = Recipe.Widen(context.Engine, product, axes, seen);
            DeviceTrain? next = index == factors.Length ? null
                : Counted(square ? first with { Train = before } : factors[index].BuildOn(seen, context, allowance(index, index + 1).Budget), allowance(index, index + 1).Gain);
            Term term = next is null ? new(constant, before) : next.MaxRank <= before.MaxRank ? new(last ? constant : 1, before, next) : new(last ? constant : 1, next, before);
            (Budget partial, double? gain) = last ? (budget, 1) : allowance(0, index + 1);
            (product, axes) = (Counted(Built.Of(last ? context.Finish([term], partial) : context.Round([term], partial)), gain), seen.Axes);
            context.Report("product", index, Math.Max(1, factors.Length - 1), product);
            (square ? null : next)?.Dispose();
        }

        return new Built(product, absolute + (relative * product.Rms.ToDouble()));
    }

    private static double? RelativeBound(Built part) => part.Bound is double bound ? bound == 0 ? 0 : new WideNumber(bound).Over(part.Train.Rms).ToDouble() : null;
}
