using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Reordering;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>Rules for subexpressions whose cores are known.</summary>
internal static class ExactRules
{
    public static Recipe? Affine(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        if (SumOf(node, function) is not { } sum)
        {
            return null;
        }

        return Known(function, "a weighted sum of variables", () => ExactForms.Polynomial(sum(), [0, 1]));
    }

    /// <summary>The exact cores of a weighted sum of variables on a function's grid; null for any other node.</summary>
    public static HostArgument? AsArgument(Node node, GridFunction function) =>
        SumOf(node, function) is { } sum
            ? HostArgument.OfWeightedSum(ExactForms.Polynomial(sum(), [0, 1]), function.Axes.Length)
            : null;

    public static Recipe? Stored(Planner planner, Node node)
    {
        if (node.Kind != NodeKind.Input)
        {
            return null;
        }

        return Known(planner.FunctionOf(node), "a stored train", () => planner.Problem.Inputs[node.Index].Balanced);
    }

    /// <summary>A multiple of the exponential, sine, cosine, step or sign of a weighted sum, plus a constant.</summary>
    public static Recipe? Elementary(Planner planner, Node node)
    {
        if (LinearForm.Of(node) is not { Terms: [(double coefficient, Node call)] } form)
        {
            return null;
        }

        GridFunction function = planner.FunctionOf(node);
        if (ClosedForm(planner, function, call) is not { } cores)
        {
            return null;
        }

        // Of several variables, sign is 2·step − 1.
        double slope = call.Function == MathFunction.Sign && node.Axes.Length > 1 ? 2 : 1;
        double scale = slope * coefficient;
        double constant = form.Constant - ((slope - 1) * coefficient);
        string reason = $"the closed form of {call.Function?.Name ?? "exp"}";

        // As the whole result it is not rounded, which keeps it right even at points too rare to count in an RMS error.
        bool staysWhole = node == planner.Problem.Root && planner.Settings.MaxRank is null;
        return staysWhole
            ? Unrounded(function, reason, cores, scale, constant)
            : Known(function, reason, cores, scale, constant);
    }

    /// <summary>If a call has known cores, how to write them on a function's grid.</summary>
    private static Func<BalancedTrain>? ClosedForm(Planner planner, GridFunction function, Node call)
    {
        if (AlgebraRules.ExponentOf(planner.Graph, call) is { } exponent)
        {
            return SumOf(exponent, function) is { } power ? () => ExactForms.Exponential(power()) : null;
        }

        if (call.Kind != NodeKind.Call || SumOf(call[0], function) is not { } sum)
        {
            return null;
        }

        if (call.Function == MathFunction.Sin || call.Function == MathFunction.Cos)
        {
            return () => ExactForms.Wave(sum(), call.Function == MathFunction.Sin);
        }

        if (call.Function != MathFunction.Step && call.Function != MathFunction.Sign)
        {
            return null;
        }

        if (function.Node.Axes.Length == 1)
        {
            BalancedTrain OnLine() =>
                ExactForms.Step(function.Grid.Line(0), x => planner.FunctionOf(call).Tape.Evaluate([x]));
            return () => Rearrangement.AsAxisOf(function.Grid, 0, OnLine());
        }

        return ExactForms.Step(sum()) is { } step ? () => step : null;
    }

    /// <summary>If a node is affine, how to write it on a function's grid.</summary>
    private static Func<SiteSum>? SumOf(Node node, GridFunction function)
    {
        if (!node.IsPolynomial || LinearForm.Of(node) is not { IsAffine: true } form)
        {
            return null;
        }

        return () => new SiteSum(function.Grid, form.Weights(function.Axes), form.Constant);
    }

    private static Recipe Known(
        GridFunction function,
        string reason,
        Func<BalancedTrain> cores,
        double scale = 1,
        double constant = 0
    )
    {
        return new Recipe(function, Recipe.Exact, reason, Work);

        Built Work(LoadContext context, Budget budget)
        {
            using DeviceTrain raw = context.Engine.Upload(cores());
            using DeviceTrain? ones = constant == 0 ? null : context.Engine.Ones(raw.Sites);
            return Built.Of(context.Finish([new Term(scale, raw), new Term(constant, ones ?? raw)], budget));
        }
    }

    private static Recipe Unrounded(
        GridFunction function,
        string reason,
        Func<BalancedTrain> cores,
        double scale,
        double constant
    )
    {
        return new Recipe(function, Recipe.Exact, reason, (context, _) => Upload(context.Engine));

        Built Upload(TrainEngine engine)
        {
            TensorTrain scaled = scale * new TensorTrain(cores(), null);
            TensorTrain train = constant == 0 ? scaled : scaled + constant;
            return new Built(engine.Upload(train.Balanced), Bound: 0);
        }
    }
}
