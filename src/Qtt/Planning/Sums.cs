using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Rounding;

namespace Qtt.Planning;

/// <summary>The recipe for a linear combination of parts.</summary>
internal static class Sums
{
    public static Recipe Of(GridFunction function, double constant, (double Coefficient, Recipe Recipe)[] terms) =>
        new(function, Recipe.Exact, "a sum", (context, budget) =>
        {
            // The terms may cancel, so each gets a share of the sum's error and not of its own size.
            double each = Budget.ShareOfWork * budget.For(function) / Math.Sqrt(terms.Length);
            Built[] parts = [.. terms.Select(term => term.Recipe.BuildOn(function, context, new Budget(each / Math.Abs(term.Coefficient))))];
            using DeviceTrain ones = context.Engine.Ones(function.Sites);
            Built sum = Built.Of(context.Finish([.. parts.Zip(terms, (part, term) => new Term(term.Coefficient, part.Train)), new Term(constant, ones)], budget));
            foreach ((Built part, (double coefficient, _)) in parts.Zip(terms))
            {
                sum = sum with { Bound = sum.Bound + (Math.Abs(coefficient) * part.Bound) };
                part.Train.Dispose();
            }

            return sum;
        })
        { Parts = [.. terms.Select(term => term.Recipe)] };
}
