using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>The rule for a multiple of the exponential of a negative definite quadratic.</summary>
internal static class NormalRules
{
    public static Recipe? Quadratic(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        if (!function.Grid.IsSerial || Recognize(planner.Problem, node) is not (NormalModel model, WideNumber peak))
        {
            return null;
        }

        ChainForecast forecast = new(model, function.Grid, planner.Settings.Tolerance);
        if (
            !NormalReach.Suits(model, function.Grid)
            || forecast.Peak > NormalReach.LargestRank
            || NormalReach.IsTooCoarse(forecast)
        )
        {
            return null;
        }

        return new Recipe(function, NormalSweep.Name, "the exponential of a negative definite quadratic", Work);

        Built Work(LoadContext context, Budget budget)
        {
            double tolerance = context.Tightest(budget.RelativeTo(peak.Abs()));
            BalancedTrain cores = NormalSweep.Build(context, model, function.Grid, tolerance, peak);
            using DeviceTrain train = context.Engine.Upload(cores);
            return new Built(context.Finish([new Term(1, train)], budget).Train, Bound: null);
        }
    }

    /// <summary>The distribution, on the node's own variables, and the value at its mean.</summary>
    public static (NormalModel Model, WideNumber Peak)? Recognize(Problem problem, Node node)
    {
        if (
            node.Axes.Length < 2
            || LinearForm.Of(node) is not { Constant: 0, Terms: [(double coefficient, Node call)] }
        )
        {
            return null;
        }

        // About the box's middle, so that a mean far from zero loses no digits.
        double[] centre =
        [
            .. node.Axes.Select(axis => problem.Grid.Axes[axis]).Select(axis => axis.Lower + (axis.Width / 2)),
        ];
        Node? exponent = AlgebraRules.ExponentOf(problem.Graph, call);
        if (
            exponent is null
            || exponent.Axes.Length != centre.Length
            || QuadraticForm.Of(exponent, centre) is not { } form
        )
        {
            return null;
        }

        double[] MeanOf(NormalModel model)
        {
            HostMatrix slope = HostMatrix.Of(model.Size, 1, (axis, _) => form.Slope[axis] * model.Scales[axis]);
            HostMatrix shift = model.Natural.Factor * (model.Natural.Factor.Transposed * slope);
            return [.. centre.Select((middle, axis) => middle + (shift[axis, 0] * model.Scales[axis]))];
        }

        try
        {
            NormalModel model = new(form.Curvature, isPrecision: true, MeanOf);
            double logPeak = problem.FunctionOf(exponent).EvaluateAt([model.Mean])[0];
            return double.IsFinite(logPeak) ? (model, WideNumber.Exp(logPeak).Times(coefficient)) : null;
        }
        catch (QttInputException)
        {
            // The quadratic is not definite.
            return null;
        }
    }
}
