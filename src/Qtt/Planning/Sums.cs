using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>The recipe for a linear combination of parts.</summary>
internal static class Sums
{
    // One rounding costs the cube of the number of its terms, at every site of them all.
    private const int MostAtOnce = 24;
    private const int Groups = 8;

    /// <summary>Terms in many variables are first summed in groups of neighbours, each on its own variables.</summary>
    public static Recipe Of(
        Planner planner,
        GridFunction function,
        double constant,
        (double Coefficient, Recipe Recipe)[] terms
    )
    {
        (double, Recipe) Summed((double Coefficient, Recipe Recipe)[] group)
        {
            Node node = planner.Graph.Combination(
                0,
                group.Select(term => (term.Coefficient, term.Recipe.Function.Node))
            );
            return (1, Of(planner, planner.FunctionOf(node), 0, group));
        }

        if (Math.Min(terms.Length, function.Axes.Length) <= MostAtOnce)
        {
            return AtOnce(function, constant, terms);
        }

        int FirstSite(Recipe part) =>
            part.Function.Axes.Select(axis => planner.Problem.Grid.SitesOf(axis)[0]).DefaultIfEmpty().Min();

        int size = Math.Max(Groups, (terms.Length + Groups - 1) / Groups);
        return AtOnce(
            function,
            constant,
            [.. terms.OrderBy(term => FirstSite(term.Recipe)).Chunk(size).Select(Summed)]
        );
    }

    private static Recipe AtOnce(GridFunction function, double constant, (double Coefficient, Recipe Recipe)[] terms)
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
