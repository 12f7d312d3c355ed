using System.Collections.Immutable;
using Qtt.Formulas;
using Qtt.Reordering;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>
/// What is to be built: an expression, its grid and its stored trains. It keeps their analysis for all attempts.
/// </summary>
internal sealed class Problem(
    Graph graph,
    Node root,
    Grid grid,
    IReadOnlyList<TensorTrain> inputs,
    CancellationToken cancellation
)
{
    // A range need only be found to well within the slack that an expansion allows it.
    private const double RangePrecision = RangeBounds.Slack / 4;
    private const int RangeBranchings = 4000;

    // A stored train is read at about so many points, by the check above all.
    private const int ReadingsOfInput = 10_000;

    private readonly MergedTrain?[] mergedInputs = new MergedTrain?[inputs.Count];
    private readonly Dictionary<Node, GridFunction> functions = [];
    private readonly Dictionary<int, TrainExtremes> extremes = [];
    private readonly Dictionary<Grid, Problem> rearranged = [];
    private GridFunction? whole;
    private List<Mode>? modes;

    public Graph Graph => graph;

    public Node Root => root;

    public Grid Grid => grid;

    public IReadOnlyList<TensorTrain> Inputs => inputs;

    public CancellationToken Cancellation => cancellation;

    public ImmutableArray<int> AllAxes { get; } = [.. Enumerable.Range(0, grid.Dimensions)];

    public int Seed { get; init; }

    /// <summary>The least jump of a delegate that is worth placing, relative to its largest value.</summary>
    public double SmallestJump { get; init; }

    /// <summary>Points that the caller knows to matter.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Pivots { get; init; } = [];

    /// <summary>The range that the caller gave for the first input.</summary>
    public Interval? StatedRange { get; init; }

    /// <summary>A complex function's parts, between which the root chooses by its last variable.</summary>
    public (Node Real, Node Imaginary)? Parts { get; init; }

    /// <summary>The function is 2^Exponent times the root, whose values a double can hold.</summary>
    public long Exponent { get; init; }

    /// <summary>The root's expansion, if the caller gave its coefficients.</summary>
    public Series? Series { get; init; }

    /// <summary>The root on the whole grid, whether or not it uses every variable.</summary>
    public GridFunction Whole =>
        whole ??= root.Axes.Length == grid.Dimensions ? FunctionOf(root) : new GridFunction(this, root, AllAxes);

    /// <summary>
    /// Those of a delegate of the variables, the highest first, if it is concentrated or logarithmic.
    /// </summary>
    public List<Mode> Modes =>
        modes ??=
            Whole.Tape.Evaluator is { } evaluator && inputs.Count == 0
                ? new ModeSearch(evaluator, grid.Axes[..graph.Dimensions]).Find(
                    new Random(Seed),
                    evaluator.IsLogarithmic
                )
                : [];

    public long Evaluations =>
        functions.Values.Append(Whole).Distinct().Sum(function => function.Evaluations)
        + rearranged.Values.Sum(other => other.Evaluations);

    public static TrainExtremes Search(TensorTrain train, CancellationToken cancellation) =>
        TrainExtremes.Find(train, RangePrecision, RangeBranchings, cancellation);

    /// <summary>The expression whose last variable picks one of a complex function's parts.</summary>
    public static Node RootOf(Graph graph, (Node Real, Node Imaginary) parts)
    {
        Node picker = graph.Variable(graph.Dimensions);
        return graph.Sum([
            new(graph.Product([new(graph.Combination(1, [(-1, picker)])), new(parts.Real)])),
            new(graph.Product([new(picker), new(parts.Imaginary)])),
        ]);
    }

    /// <summary>A subexpression on the grid of its own variables. A constant has the whole grid.</summary>
    public GridFunction FunctionOf(Node node)
    {
        if (!functions.TryGetValue(node, out GridFunction? function))
        {
            function = new GridFunction(this, node, node.Axes.IsEmpty ? AllAxes : node.Axes);
            functions[node] = function;
        }

        return function;
    }

    /// <summary>
    /// The same problem in another layout. Stored trains follow only where that takes no swaps, and are else left out.
    /// </summary>
    public Problem On(Grid layout)
    {
        if (!rearranged.TryGetValue(layout, out Problem? other))
        {
            bool follows = !new Rearrangement(grid, layout).NeedsSwaps;
            TensorTrain[] moved = follows
                ? [.. inputs.Select(input => Rearrangement.To(input.WithGrid(grid), layout))]
                : [];
            other = new Problem(graph, root, layout, moved, cancellation)
            {
                Seed = Seed,
                SmallestJump = SmallestJump,
                Pivots = Pivots,
                StatedRange = StatedRange,
                Series = Series,
            };
            rearranged[layout] = other;
        }

        return other;
    }

    /// <summary>The same function with an exponent, given what divides an expression by that power of two.</summary>
    public Problem Divided(long exponent, Func<Node, Node> divide)
    {
        (Node Real, Node Imaginary)? parts = Parts is (Node real, Node imaginary)
            ? (divide(real), divide(imaginary))
            : null;
        return new Problem(graph, parts is { } both ? RootOf(graph, both) : divide(root), grid, inputs, cancellation)
        {
            Exponent = Exponent + exponent,
            Parts = parts,
            Seed = Seed,
            SmallestJump = SmallestJump,
            Pivots = Pivots,
        };
    }

    public MergedTrain MergedInput(int input) =>
        mergedInputs[input] ??= new MergedTrain(inputs[input].Balanced, ReadingsOfInput);

    public TrainExtremes ExtremesOf(int input)
    {
        if (extremes.TryGetValue(input, out TrainExtremes? found))
        {
            return found;
        }

        found = Search(inputs[input].WithGrid(grid), cancellation);
        if (input == 0 && StatedRange is { } stated)
        {
            RequireEnclosed(found.Bounds.Attained, stated);
            found = found with { Bounds = new RangeBounds(stated, stated) };
        }

        extremes[input] = found;
        return found;
    }

    /// <summary>A subexpression as a function of its <see cref="Node.Argument"/>, on a range of that.</summary>
    public Profile ProfileOf(Node node, Interval range)
    {
        Node outer = graph.Substitute(node, part => part == node.Argument ? graph.Variable(0) : null);
        return new Profile(outer, range, cancellation) { SmallestJump = SmallestJump };
    }

    /// <summary>Refuses a formula that interval arithmetic shows not to be finite at some grid point.</summary>
    public void RequireFinite()
    {
        if (root.IsFormula && UndefinedPointSearch.Find(root, grid) is { } point)
        {
            Whole.Evaluate(grid.DigitsOf(point));
        }
    }

    /// <summary>
    /// A part of the formula may overflow where the whole does not, so only the whole is the input's fault.
    /// </summary>
    public QttInputException NotFinite(Node node, double value, ImmutableArray<int> axes, double[] coordinates)
    {
        double CoordinateOn(Axis axis, int index)
        {
            int own = axes.BinarySearch(index);
            return own >= 0 ? coordinates[own] : axis.Lower;
        }

        string point = Grid.Describe(grid.Axes.Select(CoordinateOn).SkipLast(Parts is null ? 0 : 1));
        string shown = value switch
        {
            double.NaN => "NaN",
            > 0 => "+inf",
            _ => "-inf",
        };
        if (node != root && node != Parts?.Real && node != Parts?.Imaginary)
        {
            return new MethodRefusedException($"a part of the function is not finite at {point}, where it is {shown}");
        }

        bool mayLeaveDomain = double.IsNaN(value) && root.Subexpressions().Any(part => part.Kind == NodeKind.Input);
        string hint = mayLeaveDomain
            ? "; an input is outside a function's domain there, which max(g, 0) or the like prevents"
            : "";
        return new QttInputException($"the function is not finite at {point}, where it is {shown}{hint}");
    }

    private static void RequireEnclosed(Interval seen, Interval stated)
    {
        // A train is itself approximate, so it may pass the true function's range by a little.
        double excess = Math.Max(stated.Low - seen.Low, seen.High - stated.High);
        bool enclosed = excess <= 1e-9 * stated.Width;
        if (!enclosed)
        {
            throw new QttInputException(
                $"the stated range {stated} does not enclose the train, which takes values in {seen}"
            );
        }
    }
}
