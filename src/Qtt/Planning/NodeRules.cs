using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Planning;

/// <summary>Rules for building on polynomial nodes, with digits afterwards.</summary>
internal static class NodeRules
{
    // Beyond these, cross interpolation on digits takes fewer of a delegate's calls, or less of a formula's time.
    private const int LargestDegreeOfDelegate = 1024;
    private const int LargestDegreeOfFormula = 256;

    // Of coefficients in the variables that a layout has open at once.
    private const double WidestExpansion = 5e4;

    // A delegate with more pieces and no break is noise or a fast wave, which cross takes better.
    private const int MostSmoothPieces = 1024;

    /// <summary>A delegate of one variable, from the polynomials of its survey, which takes no further calls.</summary>
    public static Recipe? Surveyed(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        if (node.IsFormula || function.Ridge is not { Profile: { Line: not null } profile } ridge)
        {
            return null;
        }

        bool isHardEverywhere = !profile.Survey.HasBreaks && profile.Survey.Pieces.Count > MostSmoothPieces;
        Built Work(LoadContext context, Budget budget) =>
            Piecewise.Build(context, function, ridge with { Profile = profile.Modelled() }, budget);

        return isHardEverywhere
            ? null
            : new Recipe(function, Nodes.Name, "a black box of one variable, in pieces", Work);
    }

    /// <summary>A smooth function of several variables.</summary>
    public static Recipe? Smooth(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        Grid grid = function.Grid;
        int largest = node.IsFormula ? LargestDegreeOfFormula : function.Afford(LargestDegreeOfDelegate, 1.0 / 8);
        largest = Math.Min(largest, planner.Settings.Series.MaxDegree ?? largest);
        if (grid.Dimensions < 2 || SamplingRules.IsTiny(function) || function.HasInputs)
        {
            return null;
        }

        if (function.IsRough() || Nodes.Plan(function, planner.Settings.Tolerance, largest) is not { } nodes)
        {
            return null;
        }

        return PolynomialTrain.WidthOn(grid, [.. nodes.Degrees.Select(degree => degree + 1)]) <= WidestExpansion
            ? new Recipe(function, Nodes.Name, "a smooth function of several variables", nodes.Build)
            : null;
    }
}
