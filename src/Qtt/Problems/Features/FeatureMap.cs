using System.Collections.Immutable;
using Qtt.Formulas;
using Qtt.Searching;

namespace Qtt.Problems;

/// <summary>All the places of a function that sampling could miss, on the problem's axes.</summary>
internal sealed class FeatureMap
{
    // A line through a delegate of several variables is surveyed from so many samples.
    private const int SamplesOnLine = 256;

    // With fewer calls left for each variable, they are better spent on the build.
    private const int CallsWorthLines = 16 * SamplesOnLine;

    private readonly Problem problem;

    public FeatureMap(Problem problem, Node root)
    {
        this.problem = problem;
        AddMarkedPoints(root);
        try
        {
            AddSamples(root);
        }
        catch (OutOfCallsException)
        {
            IsComplete = false;
        }

        Features.AddRange(InputJumps.Find(problem, root));
        (List<Feature> found, bool isComplete) = FeatureSearch.Find(root, problem.Grid.Axes, problem.Cancellation);
        Features.AddRange(found);
        IsComplete &= isComplete;
    }

    /// <summary>The caller's pivots and the inputs' extremes first, then the function's own.</summary>
    public List<Feature> Features { get; } = [];

    /// <summary>The surveys of its parts in one variable, each with its axis.</summary>
    public List<(int Axis, Survey Survey)> Surveys { get; } = [];

    /// <summary>False if there were more features than could be followed.</summary>
    public bool IsComplete { get; private set; } = true;

    /// <summary>The subexpressions that pass a test, and are not just parts of one that does.</summary>
    public static List<Node> Outermost(Node root, Func<Node, bool> passes)
    {
        List<Node> found = [];
        HashSet<Node> reached = [root];
        foreach (Node node in Enumerable.Reverse(root.Subexpressions()).Where(reached.Contains))
        {
            if (passes(node))
            {
                found.Add(node);
            }
            else
            {
                reached.UnionWith(node.Operands.Select(operand => operand.Node));
            }
        }

        return found;
    }

    private static bool IsOfOneVariable(Node node) =>
        node.Axes.Length == 1 && !node.IsPolynomial && (node.IsFormula || IsDelegateOfVariables(node));

    private static bool IsDelegateOfVariables(Node node) =>
        node.Kind == NodeKind.BlackBox && node[0].Kind == NodeKind.Variable;

    private void AddMarkedPoints(Node root)
    {
        Grid grid = problem.Grid;
        double finest = Math.Min(1e-3, grid.Axes.Min(axis => axis.Spacing / axis.Width));
        Feature At(int[] digits) => new(problem.AllAxes, grid.PointOf(digits), finest);

        Features.AddRange(problem.Pivots.Select(pivot => At(grid.DigitsOf([.. pivot]))));
        foreach (Node input in root.Subexpressions().Where(part => part.Kind == NodeKind.Input))
        {
            TrainExtremes found = problem.ExtremesOf(input.Index);
            Features.Add(At(found.Least) with { IsHint = true });
            Features.Add(At(found.Greatest) with { IsHint = true });
        }
    }

    private void AddSamples(Node root)
    {
        foreach (Node line in Outermost(root, IsOfOneVariable))
        {
            AddSurvey(line.Axes[0], problem.FunctionOf(line).Ridge!.Profile.Survey);
        }

        List<Node> calls = Outermost(root, node => node.Axes.Length > 1 && IsDelegateOfVariables(node));
        foreach (Node call in calls)
        {
            AddLinesThroughDelegate(problem.FunctionOf(call));
        }

        Features.AddRange(
            calls.Count == 0 ? [] : problem.Modes.Select(mode => new Feature(calls[0].Axes, mode.Point, mode.Size))
        );
    }

    private void AddSurvey(int axis, Survey survey)
    {
        ImmutableArray<int> axes = [axis];
        Surveys.Add((axis, survey));
        Features.AddRange(survey.Features.Select(feature => feature with { Axes = axes }));
        IsComplete &= survey.IsComplete;
    }

    /// <summary>A jump that a line meets may run along the other axes or slantwise, so both are marked.</summary>
    private void AddLinesThroughDelegate(GridFunction function)
    {
        Grid grid = function.Grid;
        Evaluator evaluator = function.Tape.Evaluator!;
        double[] through = problem.Modes.FirstOrDefault()?.Point ?? grid.PointOf(function.LargestPilot);
        if (evaluator.Budget.Left < CallsWorthLines * grid.Dimensions)
        {
            return;
        }

        foreach ((int axis, Axis line) in grid.Axes.Index())
        {
            double[] Moved(double coordinate) => [.. through[..axis], coordinate, .. through[(axis + 1)..]];
            double[] Sample(double[] coordinates) => function.EvaluateAt([.. coordinates.Select(Moved)]);

            Survey survey = DelegateSurvey.Run(
                Sample,
                evaluator,
                line,
                [through[axis]],
                problem.SmallestJump,
                SamplesOnLine
            );
            foreach (Feature feature in survey.Features.Where(feature => feature.IsNarrow))
            {
                Features.Add(feature with { Axes = [axis] });
                Features.Add(feature with { Axes = problem.AllAxes, Centre = Moved(feature.Centre[0]) });
            }
        }
    }
}
