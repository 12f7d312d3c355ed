using System.Numerics;
using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>A payoff as a constant and a sum of parts, each with the rule that suits it under a density.</summary>
internal sealed class PayoffParts
{
    // A smooth term is built instead if interpolating the density costs it more than this, and more than its error.
    private const double FineEnough = 1e-10;

    private readonly Payoff payoff;
    private readonly Density density;
    private readonly BuildOptions options;
    private readonly Quadrature rule;
    private readonly CancellationToken cancellation;
    private readonly List<(Amount Coefficient, IPartRule Rule)> parts = [];
    private readonly Dictionary<Node, Factor?> factors = [];
    private Amount constant;

    public PayoffParts(
        Payoff payoff,
        Density density,
        BuildOptions options,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        this.payoff = payoff;
        this.density = density;
        this.options = options;
        this.rule = rule;
        this.cancellation = cancellation;
        foreach ((int index, Node part) in payoff.Parts.Index())
        {
            Amount unit = new(index == 0 ? 1 : Complex.ImaginaryOne, 0);
            LinearForm form = payoff.Terms(part);
            constant += unit * AnyTrain.Finite(form.Constant);
            (double, Node)[] rest =
            [
                .. form.Terms.Where(term => !TryAdd(unit * new WideNumber(term.Coefficient), term.Node)),
            ];
            if (rest.Length > 0)
            {
                Node sum = payoff.Graph.Combination(0, rest);
                parts.Add((unit, new BuiltRule(sum, payoff.Text, density, options, rule, cancellation)));
            }
        }
    }

    public Amount Value => Sum(own => own.Value);

    /// <summary>Of the parts' own approximations.</summary>
    public WideNumber Error => Total(own => own.Error);

    public WideNumber FromGrid => Total(own => own.FromGrid);

    /// <summary>That of the part with the largest error.</summary>
    public string Cause => parts.MaxBy(part => part.Coefficient.Size.Times(part.Rule.Error).Log).Rule.Cause;

    /// <summary>Whether a part breaks along a sum of several variables, so that no train holds it.</summary>
    public bool HasRidge => parts.Any(part => part.Rule is CosineRule);

    public Amount Under(Density other) => Sum(own => own.Under(other));

    private Amount Sum(Func<IPartRule, Amount> value) =>
        parts.Aggregate(constant, (sum, part) => sum + (part.Coefficient * value(part.Rule)));

    private WideNumber Total(Func<IPartRule, WideNumber> size) =>
        parts.Aggregate(default(WideNumber), (sum, part) => sum.Plus(part.Coefficient.Size.Times(size(part.Rule))));

    /// <summary>False if the term is to be built.</summary>
    private bool TryAdd(Amount coefficient, Node node)
    {
        if (PayoffTerm.Of(node, payoff.Graph) is not { } term)
        {
            return false;
        }

        bool breaks = PayoffTerm.Breaks(node);
        if (breaks && term.Ridge is not null && TryAddClipped(coefficient * term.Coefficient, term))
        {
            return true;
        }

        if (RuleFor(term, breaks) is not { } own)
        {
            return false;
        }

        parts.Add((coefficient * term.Coefficient, own));
        return true;
    }

    private bool TryAddClipped(Amount coefficient, PayoffTerm term)
    {
        if (
            Clipping.Of(term, density, payoff.Graph) is not (double level, PayoffTerm rest)
            || FactorsOf(term) is not { } own
            || RuleFor(rest, breaks: true) is not { } ofRest
        )
        {
            return false;
        }

        parts.Add((coefficient, ofRest));
        if (own.Count == 0)
        {
            constant += coefficient * level;
        }
        else
        {
            parts.Add((coefficient * level, new ProductRule(own, density)));
        }

        return true;
    }

    private IPartRule? RuleFor(PayoffTerm term, bool breaks)
    {
        bool mustPart = term.Axes.Length > 1 && !density.Parts.RequireGrid().IsSerial;
        bool isForBuild = term.Ridge is null ? rule == Quadrature.Sum || (mustPart && !breaks) : !breaks;
        if (isForBuild || term.Axes.IsEmpty || FactorsOf(term) is not { } own)
        {
            return null;
        }

        if (term.Ridge is not null)
        {
            return CosineRule.Of(term, own, density, Math.Max(options.Tolerance, 1e-13), cancellation);
        }

        // On a coarse grid the plain sum of a smooth product is far better than any local polynomial.
        ProductRule product = new(own, density);
        bool isFine = product.FromGrid.Log <= product.Size.Times(Math.Max(FineEnough, density.Relative)).Log;
        bool isResolved = own.Values.All(factor =>
            factor.Patches.All(patch => patch.Panel.Window.Width >= 8 * patch.Panel.Axis.Spacing)
        );
        return breaks || isFine || !isResolved ? product : null;
    }

    private Dictionary<int, Factor>? FactorsOf(PayoffTerm term)
    {
        Dictionary<int, Factor> own = [];
        foreach ((int axis, Node node) in term.Factors)
        {
            if (!factors.TryGetValue(node, out Factor? factor))
            {
                factor = Factor.Of(node, density.MarginalOf(axis), cancellation);
                factors[node] = factor;
            }

            if (factor is null)
            {
                return null;
            }

            own[axis] = factor;
        }

        return own;
    }
}
