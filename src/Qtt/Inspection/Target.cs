using Qtt.Formulas;
using Qtt.Rounding;

namespace Qtt.Inspection;

/// <summary>
/// A function as a caller gave it: a formula or a delegate, of a grid's variables or of stored trains.
/// </summary>
internal sealed record Target(
    Func<Graph, Givens, Node> Expression,
    IReadOnlyList<TensorTrain> Inputs,
    Grid? Grid,
    string? Formula
)
{
    /// <summary>The expansion to use, if the caller gave its coefficients.</summary>
    public Series? Series { get; init; }

    public static Target OfFormula(string formula, KeyValuePair<string, TensorTrain>[] inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(formula);
        Node Parse(Graph graph, Givens givens)
        {
            Names names = new(graph, givens.Parameters, inputs.Select(input => input.Key));
            return Parser.Parse(formula, graph, names);
        }

        TensorTrain[] trains = [.. inputs.Select(input => input.Value)];
        return new Target(Parse, trains, GridOf(trains, grid), formula);
    }

    public static Target OfFormula(string formula, IReadOnlyDictionary<string, TensorTrain> inputs)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        return OfFormula(formula, [.. inputs.OrderBy(input => input.Key, StringComparer.Ordinal)], null);
    }

    public static Target OfDelegate(BatchFunction function, IReadOnlyList<TensorTrain> inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(function);
        IEnumerable<Node> Arguments(Graph graph) =>
            inputs.Count > 0
                ? Enumerable.Range(0, inputs.Count).Select(graph.Input)
                : Enumerable.Range(0, graph.Dimensions).Select(graph.Variable);

        return new Target((graph, _) => graph.BlackBox(function, Arguments(graph)), inputs, GridOf(inputs, grid), null);
    }

    /// <summary>The problem has a core for each digit, even if the caller's grid fuses some.</summary>
    public Problem Pose(Givens givens, CancellationToken cancellation)
    {
        Grid grid = Grid?.Unfused ?? StandIn(Inputs[0].ModeSizes);
        Graph graph = new(grid.Dimensions)
        {
            Box = [.. grid.Axes.Select(axis => new Interval(axis.Lower, axis.Upper))],
        };
        Node root = Expression(graph, givens);
        if (Grid is null && UsesCoordinates(root, givens))
        {
            Inputs[0].RequireGrid();
        }

        if (givens.Range is not null && Inputs.Count != 1)
        {
            throw new QttInputException(
                $"a range applies to a composition with one train, but this has {Inputs.Count}"
            );
        }

        foreach (IReadOnlyList<double> pivot in givens.Pivots)
        {
            grid.DigitsOf([.. pivot]);
        }

        IReadOnlyList<TensorTrain> inputs = Grid is { IsFused: true }
            ? [.. Inputs.Select(input => Rearrangement.Unfused(input.WithGrid(Grid)))]
            : Inputs;
        return new Problem(graph, root, grid, inputs, cancellation)
        {
            Seed = givens.Seed,
            SmallestJump = Math.Max(givens.Tolerance, 1e-12),
            Pivots = givens.Pivots,
            StatedRange = givens.Range,
            Series = Series,
        };
    }

    private static bool UsesCoordinates(Node root, Givens givens) =>
        givens.Pivots.Count > 0 || root.Subexpressions().Any(node => node.Kind == NodeKind.Variable);

    private static Grid? GridOf(IReadOnlyList<TensorTrain> inputs, Grid? grid)
    {
        if (inputs.Count > 0)
        {
            return TensorTrain.CommonGrid(inputs);
        }

        return grid ?? throw new QttInputException($"a build needs a grid, and a composition at least one train");
    }

    /// <summary>A grid for trains that have none, so that points can be drawn and named.</summary>
    private static Grid StandIn(IReadOnlyList<int> modeSizes)
    {
        if (modeSizes.Contains(1))
        {
            throw new QttInputException($"a train with a site of size 1 cannot be composed");
        }

        return modeSizes.Distinct().Count() == 1
            ? Grid.Uniform(0, 1, modeSizes.Count, @base: modeSizes[0])
            : new Grid(modeSizes.Select(mode => new Axis(0, mode, 1, mode)));
    }
}
