using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>Rules for subexpressions whose cores are known.</summary>
internal static class ExactRules
{
    public static Recipe? Affine(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        return SumOf(node, function) is { } sum ? Known(function, "a weighted sum of variables", () => ExactForms.Polynomial(sum(), [0, 1])) : null;
    }

    public static Recipe? Stored(Planner planner, Node node) =>
        node.Kind == NodeKind.Input ? Known(planner.FunctionOf(node), "a stored train", () => planner.Problem.Inputs[node.Index].Balanced) : null;

    /// <summary>A multiple of the exponential, sine, cosine, step or sign of a weighted sum, plus a constant.</summary>
    public static Recipe? Elementary(Planner planner, Node node)
    {
        if (LinearForm.Of(node) is not { Terms: [(double coefficient, Node call)] } form)
        {
            return null;
        }

        GridFunction function = planner.FunctionOf(node);
        Node? exponent = AlgebraRules.ExponentOf(planner.Graph, call);
        if ((exponent ?? (call.Kind == NodeKind.Call ? call[0] : null)) is not { } argument || SumOf(argument, function) is not { } sum)
        {
            return null;
        }

        Func<BalancedTrain>? cores =
            exponent is not null ? () => ExactForms.Exponential(sum())
            : call.Function == MathFunction.Sin || call.Function == MathFunction.Cos ? () => ExactForms.Wave(sum(), call.Function == MathFunction.Sin)
            : call.Function != MathFunction.Step && call.Function != MathFunction.Sign ? null
            : node.Axes.Length == 1 ? () => ExactForms.Step(function.Grid, x => planner.FunctionOf(call).Tape.Evaluate([x]))
            : ExactForms.Step(sum()) is { } step ? () => step
            : null;

        // Of several variables, sign is 2·step − 1.
        double slope = call.Function == MathFunction.Sign && node.Axes.Length > 1 ? 2 : 1;
        (coefficient, double constant) = (slope * coefficient, form.Constant - ((slope - 1) * coefficient));
        Recipe? rounded = cores is null ? null : Known(function, $"the closed form of {call.Function?.Name ?? "exp"}", cores, coefficient, constant);
        if (rounded is null || cores is null || node != planner.Problem.Root || planner.Settings.MaxRank is not null)
        {
            return rounded;
        }

        // As the whole result it is not rounded, which keeps it right even at points too rare to count in an RMS error.
        return rounded with
        {
            Work = (context, _) =>
            {
                TensorTrain train = coefficient * new TensorTrain(cores(), null);
                return new Built(context.Engine.Upload((constant == 0 ? train : train + constant).Balanced), 0);
            },
        };
    }

    /// <summary>If a node is affine, how to write it on a function's grid.</summary>
    private static Func<SiteSum>? SumOf(Node node, GridFunction function) =>
        node.IsPolynomial && LinearForm.Of(node) is { IsAffine: true } form ? () => new SiteSum(function.Grid, form.Weights(function.Axes), form.Constant) : null;

    private static Recipe Known(GridFunction function, string reason, Func<BalancedTrain> cores, double coefficient = 1, double constant = 0) =>
        new(function, Recipe.Exact, reason, (context, budget) =>
        {
            using DeviceTrain raw = context.Engine.Upload(cores());
            using DeviceTrain? ones = constant == 0 ? null : context.Engine.Ones(raw.Sites);
            return Built.Of(context.Finish([new Term(coefficient, raw), new Term(constant, ones ?? raw)], budget));
        });
}
