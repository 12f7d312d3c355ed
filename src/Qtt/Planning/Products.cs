using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Planning;

/// <summary>The recipe for a product of parts, which are in the order of their first sites.</summary>
internal sealed class Products(Planner planner, GridFunction function, double constant, Recipe[] factors)
{
    public static Recipe Of(Planner planner, GridFunction function, double constant, Recipe[] factors, string reason)
    {
        Recipe[] ordered = [.. factors.OrderBy(factor => SitesOf(factor, function).Min())];
        Products product = new(planner, function, constant, ordered);
        return new Recipe(function, Recipe.Exact, reason, product.Build) { Parts = factors };
    }

    private static IEnumerable<int> SitesOf(Recipe factor, GridFunction function) =>
        factor.Function.Axes.SelectMany(axis =>
            function.Grid.SitesOf(function.Axes.AsSpan().BinarySearch(axis)).ToArray()
        );

    private Task<Built> Build(LoadContext context, Budget budget)
    {
        int[] axes = [.. factors.SelectMany(factor => factor.Function.Axes)];
        bool separate = axes.Distinct().Count() == axes.Length;
        if (!separate)
        {
            return Multiply(context, ByLargestValues(budget), budget);
        }

        // Over separate variables RMS values multiply, so relative errors just add, in squares.
        double relative = RelativeError(context, budget);
        IEnumerable<int> sites = factors.SelectMany(factor => SitesOf(factor, function).Order());
        if (sites.SequenceEqual(Enumerable.Range(0, function.Grid.SiteCount)))
        {
            return Concatenate(context, new Budget(0, relative / Math.Sqrt(factors.Length)));
        }

        Budget share = new(0, Budget.ShareOfWork * relative / Math.Sqrt(factors.Length));
        bool mayChoose = context.Engine is { Method: RoundingMethod.Auto, MaySketch: true };
        return mayChoose && relative > 0 && axes.Length == function.Axes.Length
            ? Interleave(context, share, relative)
            : Multiply(context, _ => new Allowance(share, Gain: null), budget);
    }

    /// <summary>
    /// An error in some of the factors is multiplied by the others, at worst by their largest values.
    /// </summary>
    private Func<Range, Allowance> ByLargestValues(Budget budget)
    {
        double[] sizes = [.. factors.Select(factor => factor.Function.Enclosure.Magnitude)];
        Budget each = budget.Share(function, Budget.ShareOfWork / factors.Length);
        return some =>
        {
            double gain = SizeOfProduct([.. sizes[..some.Start], .. sizes[some.End..]]);
            return new Allowance(each with { Absolute = gain > 0 ? each.Absolute / gain : 0 }, gain);
        };
    }

    private double RelativeError(LoadContext context, Budget budget)
    {
        double relative = budget.Relative;
        if (budget.Absolute != 0)
        {
            double allowed = budget.For(function);
            double rms = SizeOfProduct(factors.Select(factor => factor.Function.Rms));
            relative = Math.Min(0.1, allowed / rms);

            // A concentrated product's share of a flat whole is large beside its RMS value, but not beside its peak.
            double peak = SizeOfProduct(factors.Select(factor => factor.Function.Enclosure.Magnitude));
            if (context.Settings.PointFactor > 0)
            {
                relative = Math.Min(relative, Math.Max(budget.Relative, budget.Crest * allowed / peak));
            }
        }

        return double.IsNaN(relative) ? 0 : relative;
    }

    private double SizeOfProduct(IEnumerable<double> sizes) =>
        sizes.Aggregate(Math.Abs(constant), (product, size) => product * size);

    private async Task<Built> Concatenate(LoadContext context, Budget share)
    {
        Built[] parts = await BuildAll(context, share);
        DeviceTrain[] trains = Array.ConvertAll(parts, part => part.Train);
        DeviceTrain product = context.Engine.Concatenate(new WideNumber(constant), trains, function.Sites);
        return Released(parts).Of(product);
    }

    private async Task<Built> Interleave(LoadContext context, Budget share, double relative)
    {
        Built[] parts = await BuildAll(context, share);
        int[] owners = new int[function.Grid.SiteCount];
        foreach ((int index, Recipe factor) in factors.Index())
        {
            foreach (int site in SitesOf(factor, function))
            {
                owners[site] = index;
            }
        }

        DeviceTrain[] trains = Array.ConvertAll(parts, part => part.Train);
        Truncation truncation = context.Last(new Budget(0, relative));
        Rounded product = context.Noted(
            SeparateProduct.Round(
                context.Engine,
                new WideNumber(constant),
                trains,
                owners,
                function.Sites,
                truncation,
                context.MostHostEntries
            )
        );
        context.Report("product", 1, 1, product.Train);
        ProductBound bound = Released(parts);
        bound.Add(Built.Of(product), gain: 1);
        return bound.Of(product.Train);
    }

    /// <summary>Factors that are the same function on like axes share one train.</summary>
    private async Task<Built[]> BuildAll(LoadContext context, Budget share)
    {
        Dictionary<(Node, Grid), Built> known = [];
        List<Built> parts = [];
        foreach (Recipe factor in factors)
        {
            (Node, Grid) shape = (ShapeOf(factor.Function), factor.Function.Grid);
            if (!known.TryGetValue(shape, out Built part))
            {
                part = await factor.Build(context, share);
                known[shape] = part;
            }

            parts.Add(part);
        }

        return [.. parts];
    }

    /// <summary>
    /// The factor with its variables numbered from the first, unless a pivot may tell it from others.
    /// </summary>
    private Node ShapeOf(GridFunction factor)
    {
        Graph graph = planner.Graph;
        Node? Renamed(Node part) => part.Kind == NodeKind.Variable ? graph.Variable(factor.AxisOf(part)) : null;

        bool isPlain = factor.Node.IsFormula && planner.Problem.Pivots.Count == 0;
        return isPlain ? graph.Substitute(factor.Node, Renamed) : factor.Node;
    }

    /// <summary>Releases separate factors, and gives the bound that they leave.</summary>
    private static ProductBound Released(Built[] parts)
    {
        ProductBound bound = new();
        foreach (Built part in parts)
        {
            bound.Add(part, gain: null);
        }

        foreach (DeviceTrain train in parts.Select(part => part.Train).Distinct())
        {
            train.Dispose();
        }

        return bound;
    }

    /// <summary>
    /// One factor at a time, on the variables seen so far. A lone factor takes one step, for the constant.
    /// </summary>
    private async Task<Built> Multiply(LoadContext context, Func<Range, Allowance> allowanceOf, Budget budget)
    {
        ProductBound bound = new();
        Allowance ofFirst = allowanceOf(0..1);
        Built first = await factors[0].Build(context, ofFirst.Budget);
        bound.Add(first, ofFirst.Gain);

        DeviceTrain product = first.Train;
        GridFunction seen = factors[0].Function;
        int steps = Math.Max(1, factors.Length - 1);
        for (int step = 1; step <= steps; step++)
        {
            bool last = step == steps;
            GridFunction wider = last ? function : ProductOf(factors[..(step + 1)]);
            using DeviceTrain before = Recipe.Widen(context.Engine, product, seen.Axes, wider);
            DeviceTrain? next = step < factors.Length ? await Factor(step, wider, before) : null;

            Term term = TermOf(last ? constant : 1, before, next);
            Allowance allowance = last ? new Allowance(budget, Gain: 1) : allowanceOf(..(step + 1));
            Rounded rounded = last ? context.Finish([term], budget) : context.Round([term], allowance.Budget);
            bound.Add(Built.Of(rounded), allowance.Gain);
            product = rounded.Train;
            seen = wider;
            context.Report("product", step, steps, product);
            if (next != before)
            {
                next?.Dispose();
            }
        }

        return bound.Of(product);

        async Task<DeviceTrain> Factor(int index, GridFunction on, DeviceTrain before)
        {
            Allowance allowance = allowanceOf(index..(index + 1));
            bool square = index == 1 && ReferenceEquals(factors[0], factors[1]);
            Built factor = square
                ? first with
                {
                    Train = before,
                }
                : await factors[index].BuildOn(on, context, allowance.Budget);
            bound.Add(factor, allowance.Gain);
            return factor.Train;
        }
    }

    private GridFunction ProductOf(Recipe[] some)
    {
        IEnumerable<Operand> operands = some.Select(factor => new Operand(factor.Function.Node));
        return planner.FunctionOf(planner.Graph.Product(operands));
    }

    /// <summary>The train of lower rank is the term's factor.</summary>
    private static Term TermOf(double coefficient, DeviceTrain before, DeviceTrain? next) =>
        next?.MaxRank > before.MaxRank ? new Term(coefficient, next, before) : new Term(coefficient, before, next);

    /// <summary>
    /// The budget for the product of some of the factors, and how much its error is magnified: null if it stays the
    /// same in relative terms.
    /// </summary>
    private readonly record struct Allowance(Budget Budget, double? Gain);
}
