using Qtt.Formulas;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>
/// A function as a caller gave it: a formula or a delegate, of a grid's variables or of stored trains.
/// </summary>
internal sealed record Target(
    Func<Graph, Givens, Value> Expression,
    IReadOnlyList<TensorTrain> Inputs,
    Grid? Grid,
    string? Formula
)
{
    /// <summary>The expansion to use, if the caller gave its coefficients.</summary>
    public Series? Series { get; init; }

    /// <summary>Whether the caller can take a complex result.</summary>
    public bool MayBeComplex { get; init; }

    /// <summary>Whether it is posed as a complex function, even if its values are real.</summary>
    public bool IsComplex { get; init; }

    /// <summary>If there are any, an input just outside a function's domain counts as its edge.</summary>
    public DomainEdges? Edges { get; init; }

    /// <summary>The formula of each train that the function may name; null for one that has none.</summary>
    public IReadOnlyDictionary<string, string?> Meanings { get; private init; } = new Dictionary<string, string?>();

    /// <summary>The trains that the function uses, as they were given: a complex one is two of the inputs.</summary>
    public IReadOnlyList<AnyTrain> Operands { get; private init; } = [.. Inputs.Select(input => input.Any)];

    /// <summary>What the result takes from the trains that the function uses.</summary>
    public History Inherited { get; private init; } = History.Inherited([.. Inputs.Select(input => input.Any.History)]);

    public static Target OfFormula(string formula, Grid grid) =>
        OfFormula(formula, new Dictionary<string, AnyTrain>(), grid);

    /// <summary>The grid is for want of inputs.</summary>
    public static Target OfFormula(string formula, IReadOnlyDictionary<string, AnyTrain> inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(formula);
        string[] all = [.. inputs.Keys.Order(StringComparer.Ordinal)];
        string[] realNames = Array.FindAll(all, name => !inputs[name].IsComplex);
        string[] complexNames = Array.FindAll(all, name => inputs[name].IsComplex);
        Value Parse(Graph graph, Givens givens) =>
            Parser.Parse(
                formula,
                graph,
                new Names(graph, givens.Parameters, realNames, complexNames, givens.ComplexParameters)
            );

        // An input that the formula does not name lends only its grid, and casts no doubt.
        HashSet<string> named = all.Length == 0 ? [] : [.. Lexer.Split(formula).Select(token => token.Text)];
        History Lent(string name) =>
            named.Contains(name) ? inputs[name].History : History.None with { Origins = inputs[name].History.Origins };

        TensorTrain[] trains = [.. realNames.Concat(complexNames).SelectMany(name => inputs[name].RealArguments())];
        return new Target(Parse, trains, GridOf(trains, grid), formula)
        {
            Inherited = History.Inherited(Array.ConvertAll(all, Lent)),
            Operands = [.. all.Where(named.Contains).Select(name => inputs[name])],
            Meanings = all.ToDictionary(name => name, name => inputs[name].History.Error?.Formula),
        };
    }

    public static Target OfDelegate(ComplexBatchFunction function, IReadOnlyList<TensorTrain> inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(function);
        Value Split(Graph graph, Givens givens) => givens.Evaluator.Apply(function, graph, ArgumentsOf(graph, inputs));
        return new Target(Split, Workable(inputs), GridOf(inputs, grid), null) { MayBeComplex = true };
    }

    public static Target OfDelegate(BatchFunction function, IReadOnlyList<TensorTrain> inputs, Grid? grid)
    {
        ArgumentNullException.ThrowIfNull(function);
        return new Target(
            (graph, givens) => givens.Evaluator.Apply(function, graph, ArgumentsOf(graph, inputs)),
            Workable(inputs),
            GridOf(inputs, grid),
            null
        );
    }

    /// <summary>The problem has a core for each digit, even if the caller's grid fuses some. A complex function
    /// is posed as a real one, with a last variable that picks its part.</summary>
    public Problem Pose(Givens givens, CancellationToken cancellation)
    {
        Grid grid = Grid?.Unfused ?? StandIn(Inputs[0].ModeSizes);
        Graph graph = GraphOn(grid, grid.Dimensions);
        Value value = ValueIn(graph, givens);
        Node root = value.Real ?? graph.Constant(0);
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
        if (!value.IsReal)
        {
            return PoseComplex(grid, inputs, givens, cancellation);
        }

        return new Problem(graph, root, grid, inputs, cancellation)
        {
            Seed = givens.Seed,
            SmallestJump = Math.Max(givens.Tolerance, 1e-12),
            Pivots = givens.Pivots,
            StatedRange = givens.Range,
            Series = Series,
        };
    }

    private static TensorTrain[] Workable(IReadOnlyList<TensorTrain> inputs) =>
        [.. inputs.Select(input => TensorTrain.WorkableOf(input).Parts)];

    private static IEnumerable<Node> ArgumentsOf(Graph graph, IReadOnlyList<TensorTrain> inputs) =>
        inputs.Count > 0
            ? Enumerable.Range(0, inputs.Count).Select(graph.Input)
            : Enumerable.Range(0, graph.Dimensions).Select(graph.Variable);

    private static Graph GraphOn(Grid grid, int dimensions) =>
        new(dimensions) { Box = [.. grid.Axes.Select(axis => new Interval(axis.Lower, axis.Upper))] };

    private Value ValueIn(Graph graph, Givens givens)
    {
        givens.Evaluator.Retries = Edges?.Shifts ?? [];
        Value value = Expression(graph, givens);
        value = Edges?.Guarded(graph, value) ?? value;
        return IsComplex ? value with { Imaginary = value.Imaginary ?? graph.Constant(0) } : value;
    }

    private Problem PoseComplex(
        Grid grid,
        IReadOnlyList<TensorTrain> inputs,
        Givens givens,
        CancellationToken cancellation
    )
    {
        if (!MayBeComplex)
        {
            throw new QttInputException(
                $"the formula's value is complex; build it with BuildComplex or ComposeComplex, or take re(...) or abs(...) of it"
            );
        }

        Grid both = (Grid is null ? Inputs[0].RequireGrid() : grid).WithPartAxis();
        Graph graph = GraphOn(both, grid.Dimensions);
        Value value = ValueIn(graph, givens);
        (Node, Node) parts = (value.Real ?? graph.Constant(0), value.Imaginary!);
        TensorTrain Widened(TensorTrain input) =>
            new(input.Balanced with { Cores = [.. input.Balanced.Cores, Core.Identity(1, 2)] }, both);

        return new Problem(graph, Problem.RootOf(graph, parts), both, [.. inputs.Select(Widened)], cancellation)
        {
            Parts = parts,
            Seed = givens.Seed,
            SmallestJump = Math.Max(givens.Tolerance, 1e-12),
            Pivots = [.. givens.Pivots.SelectMany(pivot => new double[][] { [.. pivot, 0], [.. pivot, 1] })],
            StatedRange = givens.Range,
        };
    }

    private static bool UsesCoordinates(Node root, Givens givens) =>
        givens.Pivots.Count > 0 || root.Subexpressions().Any(node => node.Kind == NodeKind.Variable);

    private static Grid? GridOf(IReadOnlyList<TensorTrain> inputs, Grid? grid)
    {
        if (inputs.Count > 0)
        {
            return AnyTrain.CommonGrid([.. inputs.Select(input => input.Any)]);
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
