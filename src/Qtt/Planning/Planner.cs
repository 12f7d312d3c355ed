using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>
/// Gives a recipe for a subexpression, or null if the rule does not apply to it. It plans any parts through the
/// planner.
/// </summary>
internal delegate Recipe? Rule(Planner planner, Node node);

/// <summary>Gives each subexpression the recipe of the first rule that applies.</summary>
internal sealed class Planner(Problem problem, LoadSettings settings, IReadOnlyList<Rule> rules)
{
    public Problem Problem => problem;

    public Graph Graph => problem.Graph;

    public LoadSettings Settings => settings;

    public Recipe Plan(Node node)
    {
        problem.Cancellation.ThrowIfCancellationRequested();
        foreach (Rule rule in rules)
        {
            if (rule(this, node) is { } recipe)
            {
                return recipe;
            }
        }

        throw new MethodRefusedException(
            $"multiscale needs a function of one variable, or of one weighted sum of variables",
            $"{Setting.Method.At(BuildMethod.Auto)}"
        );
    }

    /// <summary>The same rules for another problem.</summary>
    public Planner For(Problem other) => new(other, settings, rules);

    public GridFunction FunctionOf(Node node) => problem.FunctionOf(node);
}
