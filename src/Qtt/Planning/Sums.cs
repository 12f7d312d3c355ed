using Qtt.DeviceTrains;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>The recipe for a linear combination of parts.</summary>
internal static class Sums
{
    public static Recipe Of(GridFunction function, double constant, (double Coefficient, Recipe Recipe)[] terms)
    {
        return new Recipe(function, Recipe.Exact, "a sum", Work) { Parts = [.. terms.Select(term => term.Recipe)] };

        async Task<Built> Work(LoadContext context, Budget budget)
        {
            // The terms may cancel, so each gets a share of the sum's error and not of its own size.
            Budget each = budget.Share(function, Budget.ShareOfWork / Math.Sqrt(terms.Length));
            List<(double Coefficient, Built Built)> parts = [];
            foreach ((double coefficient, Recipe recipe) in terms)
            {
                Budget share = each with { Absolute = each.Absolute / Math.Abs(coefficient) };
                parts.Add((coefficient, await recipe.BuildOn(function, context, share)));
            }

            using DeviceTrain ones = context.Engine.Ones(function.Sites);
            IEnumerable<Term> scaled = parts.Select(part => new Term(part.Coefficient, part.Built.Train));
            Rounded sum = context.Finish([.. scaled, new Term(constant, ones)], budget);
            double? bound = sum.Discarded.ToDouble();
            foreach ((double coefficient, Built part) in parts)
            {
                bound += Math.Abs(coefficient) * part.Bound;
                part.Train.Dispose();
            }

            return new Built(sum.Train, bound);
        }
    }
}
