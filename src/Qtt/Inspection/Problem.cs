using System.Collections.Immutable;
using Qtt.Formulas;

namespace Qtt.Inspection;

/// <summary>What is to be built: an expression, its grid and its stored trains. It keeps their analysis for all attempts.</summary>
internal sealed class Problem(Graph graph, Node root, Grid grid, IReadOnlyList<TensorTrain> inputs, CancellationToken cancellation)
{
    // A range need only be found to well within the slack that an expansion allows it.
    private const double RangePrecision = RangeBounds.Slack / 4;
    private const int RangeBranchings = 4000;

    private readonly Dictionary<Node, GridFunction> functions = [];
    private readonly Dictionary<int, TrainExtremes> extremes = [];
    private GridFunction? whole;

    public Graph Graph => graph;

    public Node Root => root;

    public Grid Grid => grid;

    public IReadOnlyList<TensorTrain> Inputs => inputs;

    public CancellationToken Cancellation => cancellation;

    public int Seed { get; init; }

    /// <summary>Points that the caller knows to matter.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Pivots { get; init; } = [];

    /// <summary>The range that the caller gave for the first input.</summary>
    public Interval? StatedRange { get; init; }

    /// <summary>The root's expansion, if the caller gave its coefficients.</summary>
    public Series? Series { get; init; }

    /// <summary>The root on the whole grid, whether or not it uses every variable.</summary>
    public GridFunction Whole => whole ??= root.Axes.Length == grid.Dimensions ? FunctionOf(root) : new GridFunction(this, root, [.. Enumerable.Range(0, grid.Dimensions)]);

    public long Evaluations => functions.Values.Append(Whole).Distinct().Sum(function => function.Evaluations);

    public static TrainExtremes Search(TensorTrain train, CancellationToken cancellation) => TrainExtremes.Find(train, RangePrecision, RangeBranchings, cancellation);

    /// <summary>A subexpression on the grid of its own variables. A constant has the whole grid.</summary>
    public GridFunction FunctionOf(Node node) => functions.TryGetValue(node, out GridFunction? function)
        ? function
        : functions[node] = new GridFunction(this, node, node.Axes.IsEmpty ? [.. Enumerable.Range(0, grid.Dimensions)] : node.Axes);

    public TrainExtremes ExtremesOf(int input)
    {
        if (extremes.TryGetValue(input, out TrainExtremes? found))
        {
            return found;
        }

        found = Search(inputs[input].WithGrid(grid), cancellation);
        if (input == 0 && StatedRange is { } stated)
        {
            // A train is itself approximate, so it may pass the true function's range by a little.
            Interval seen = found.Bounds.Attained;
            found = Math.Max(stated.Low - seen.Low, seen.High - stated.High) <= 1e-9 * stated.Width
                ? found with { Bounds = new RangeBounds(stated, stated) }
                : throw new QttInputException($"the stated range {stated} does not enclose the train, which takes values in {seen}");
        }

        return extremes[input] = found;
    }

    public IEnumerable<Feature> FeaturesOf(Node node)
    {
        ImmutableArray<int> all = [.. Enumerable.Range(0, grid.Dimensions)];
        double finest = Math.Min(1e-3, grid.Axes.Min(axis => axis.Spacing / axis.Width));
        IEnumerable<int[]> hints = node.IsFormula ? [] : node.Subexpressions()
            .Where(leaf => leaf.Kind == NodeKind.Input).SelectMany(leaf => new[] { ExtremesOf(leaf.Index).Least, ExtremesOf(leaf.Index).Greatest });
        return Pivots.Select(pivot => new Feature(all, grid.PointOf(grid.DigitsOf([.. pivot])), finest))
            .Concat(hints.Select(digits => new Feature(all, grid.PointOf(digits), finest) { IsHint = true }))
            .Concat(FeatureSearch.Find(node, grid.Axes, cancellation));
    }

    /// <summary>Refuses a formula that interval arithmetic shows not to be finite at some grid point.</summary>
    public void RequireFinite()
    {
        if (root.IsFormula && UndefinedPointSearch.Find(root, grid) is { } point)
        {
            Whole.Evaluate(grid.DigitsOf(point));
        }
    }

    /// <summary>A part of the formula may overflow where the whole does not, so only the whole is the input's fault.</summary>
    public QttInputException NotFinite(Node node, double value, ImmutableArray<int> axes, double[] coordinates)
    {
        string point = Grid.Describe(grid.Axes.Select((axis, index) => axes.BinarySearch(index) is var own and >= 0 ? coordinates[own] : axis.Lower));
        string shown = double.IsNaN(value) ? "NaN" : value > 0 ? "+inf" : "-inf";
        string hint = double.IsNaN(value) && root.Subexpressions().Any(part => part.Kind == NodeKind.Input) ? "; an input's own error can take it just outside a function's domain, which max(g, 0) or the like prevents" : "";
        return node == root
            ? new QttInputException($"the function is not finite at {point}, where it is {shown}{hint}")
            : new MethodRefusedException($"a part of the function is not finite at {point}, where it is {shown}");
    }
}
