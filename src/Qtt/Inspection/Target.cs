using Qtt.Formulas;

namespace Qtt.Inspection;

/// <summary>A function as a caller gave it: a formula or a delegate, of a grid's variables or of stored trains.</summary>
internal sealed record Target(Func<Graph, Givens, Node> Expression, IReadOnlyList<TensorTrain> Inputs, Grid? Grid, string? Formula)
{
    /// <summary>The expansion to use, if the caller gave its coefficients.</summary>
    public Series? Series { get; init; }

    public static Target OfFormula(string formula, KeyValuePair<string, TensorTrain>[] inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(formula);
        TensorTrain[] trains = [.. inputs.Select(input => input.Value)];
        return new((graph, givens) => Parser.Parse(formula, graph, new Names(graph, givens.Parameters, inputs.Select(input => input.Key))), trains, GridOf(trains, grid), formula);
    }

    public static Target OfDelegate(BatchFunction function, IReadOnlyList<TensorTrain> inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(function);
        return new(
            (graph, _) => graph.BlackBox(function, inputs.Count > 0 ? Enumerable.Range(0, inputs.Count).Select(graph.Input) : Enumerable.Range(0, graph.Dimensions).Select(graph.Variable)),
            inputs,
            GridOf(inputs, grid),
            null);
    }

    public Problem Pose(Givens givens, CancellationToken cancellation)
    {
        Grid grid = Grid ?? StandIn(Inputs[0].ModeSizes);
        Graph graph = new(grid.Dimensions);
        Node root = Expression(graph, givens);
        if (Grid is null && (givens.Pivots.Count > 0 || root.Subexpressions().Any(node => node.Kind == NodeKind.Variable)))
        {
            Inputs[0].RequireGrid();
        }

        if (givens.Range is not null && Inputs.Count != 1)
        {
            throw new QttInputException($"a range applies to a composition with one train, but this has {Inputs.Count}");
        }

        foreach (IReadOnlyList<double> pivot in givens.Pivots)
        {
            grid.DigitsOf([.. pivot]);
        }

        return new Problem(graph, root, grid, Inputs, cancellation)
        {
            Seed = givens.Seed,
            Pivots = givens.Pivots,
            StatedRange = givens.Range,
            Series = Series,
        };
    }

    private static Grid? GridOf(IReadOnlyList<TensorTrain> inputs, Grid? grid) =>
        inputs.Count > 0 ? TensorTrain.CommonGrid(inputs) : grid ?? throw new QttInputException($"a build needs a grid, and a composition at least one train");

    /// <summary>A grid for trains that have none, so that points can be drawn and named.</summary>
    private static Grid StandIn(IReadOnlyList<int> modeSizes) =>
        modeSizes.Contains(1) ? throw new QttInputException($"a train with a site of size 1 cannot be composed")
        : modeSizes.Distinct().Count() == 1 ? Grid.Uniform(0, 1, modeSizes.Count, @base: modeSizes[0])
        : new Grid(modeSizes.Select(mode => new Axis(0, mode, 1, mode)));
}
