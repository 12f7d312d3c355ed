using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>Rules for a function of one variable, or of one weighted sum of variables.</summary>
internal static class RidgeRules
{
    // A peak narrower than this share of the range needs a degree near the cap.
    private const double NarrowestForMultiscale = 2e-5;

    // Below this share, a few pieces cost less than one high degree, if the digits narrow the sum's window steadily.
    private const double WidestForPieces = 1e-3;

    /// <summary>Multiscale, whatever the profile is like.</summary>
    public static Recipe? Any(Planner planner, Node node) =>
        planner.FunctionOf(node).Ridge is { } ridge ? ByMultiscale(planner.FunctionOf(node), ridge) : null;

    public static Recipe? Smooth(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        return node.IsFormula && function.Ridge is { } ridge && IsSmooth(ridge.Profile.Survey, NarrowestForMultiscale)
            ? ByMultiscale(function, ridge)
            : null;
    }

    /// <summary>Pieces, if the profile has a jump, a kink or a narrow peak.</summary>
    public static Recipe? Rough(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        if (!node.IsFormula || function.Ridge is not { Profile: var profile })
        {
            return null;
        }

        bool narrowsSteadily = function.Grid.IsInterleaved;
        bool isSmooth = IsSmooth(profile.Survey, narrowsSteadily ? WidestForPieces : NarrowestForMultiscale);
        return isSmooth ? null : InPieces(planner, node);
    }

    /// <summary>Pieces, whatever the profile is like.</summary>
    public static Recipe? InPieces(Planner planner, Node node)
    {
        GridFunction function = planner.FunctionOf(node);
        if (function.Ridge is not { } ridge)
        {
            return null;
        }

        return new Recipe(function, Piecewise.Name, $"{KindOf(function)}, with jumps, kinks or narrow peaks", Work);

        Built Work(LoadContext context, Budget budget) => Piecewise.Build(context, function, ridge, budget);
    }

    private static bool IsSmooth(Survey survey, double narrowest) => !survey.HasBreaks && survey.Narrowest > narrowest;

    private static string KindOf(GridFunction function) =>
        function.Node.Axes.Length == 1 ? "a function of one variable" : "a function of one weighted sum of variables";

    private static Recipe ByMultiscale(GridFunction function, Ridge ridge)
    {
        return new Recipe(function, BuildMethod.Multiscale.Name(), KindOf(function), Work);

        Built Work(LoadContext context, Budget budget) => Multiscale.Build(context, function, ridge, budget);
    }
}
