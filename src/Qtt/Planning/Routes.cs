using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Planning;

/// <summary>
/// Every method's rules, in the order in which they are tried. To teach the planner something, write a
/// <see cref="Rule"/> and list it here.
/// </summary>
internal static class Routes
{
    private static readonly Rule[] ByStructure = Structural(
        [
            NodeRules.Surveyed,
            NormalRules.Quadratic,
            AlgebraRules.FastWaves,
            SamplingRules.Aliased,
            RidgeRules.Rough,
            RidgeRules.Smooth,
            AdditiveRules.IfCheaperThanCross,
        ],
        NodeRules.Smooth
    );
    private static readonly Rule[] ByPieces = Structural([RidgeRules.InPieces]);

    private static readonly Rule[] ByExpansion = Expanding(ExpansionRules.Univariate);
    private static readonly Rule[] ByPatches = Expanding(ExpansionRules.OnPatches);

    /// <summary>A named method has one route. Auto has several, for when the check fails.</summary>
    public static Lazy<Recipe>[] For(Problem problem, LoadSettings settings)
    {
        Lazy<Recipe> By(params Rule[] rules) => new(() => Plan(new Planner(problem, settings, rules)));

        Rule secondTry = SamplingRules.IsSmall(problem.Whole) ? SamplingRules.Dense : SamplingRules.Cross;
        int variables = problem.Grid.Dimensions - (problem.Parts is null ? 0 : 1);
        Rule[] lastTry = variables == 1 ? ByPatches : ByExpansion;
        bool isFree = settings.IsFree && problem.Series is null;
        return settings.Method switch
        {
            BuildMethod.Multiscale => [By(OrderRules.Ascending, RidgeRules.Any)],
            BuildMethod.Cross => [By(SamplingRules.Cross)],
            BuildMethod.Svd => [By(SamplingRules.Dense)],
            BuildMethod.Patched => [By(ByPatches)],
            _ when isFree => [By(ByStructure), By(ByPieces), By(secondTry), By(lastTry)],
            _ => [By(ByExpansion)],
        };
    }

    /// <summary>For a result to look at, where the routes give only a poor one.</summary>
    public static Recipe Coarse(Problem problem, LoadSettings settings) =>
        Plan(new Planner(problem, settings, [SamplingRules.Coarse]));

    private static Recipe Plan(Planner planner) =>
        planner.Problem.Parts is (Node real, Node imaginary)
            ? ComplexRules.Of(planner, real, imaginary)
            : planner.Plan(planner.Problem.Root);

    /// <summary>Train algebra, with this rule for each largest function of one subexpression.</summary>
    private static Rule[] Expanding(Rule univariate) =>
        [
            ExactRules.Affine,
            ExactRules.Stored,
            AlgebraRules.Polynomial,
            OrderRules.Ascending,
            univariate,
            ExpansionRules.Rewritten,
            ExpansionRules.TensorProduct,
        ];

    /// <summary>
    /// The rules that read a formula's structure, with some for its ridge functions and for what is left.
    /// </summary>
    private static Rule[] Structural(Rule[] forRidges, params Rule[] forRest) =>
        [
            ExactRules.Affine,
            ExactRules.Stored,
            ExactRules.Elementary,
            AlgebraRules.SeparableExponential,
            AlgebraRules.Polynomial,
            OrderRules.Ascending,
            .. forRidges,
            AlgebraRules.Arithmetic,
            .. forRest,
            ExpansionRules.IfCheaperThanCross,
            SamplingRules.Cross,
        ];
}
