using System.Collections.Immutable;
using System.Numerics;

namespace Qtt.Operators;

/// <summary>Σ coefficient × operator. The terms are never merged, so a small one keeps all its digits.</summary>
internal sealed class OperatorSum(ImmutableArray<(Complex Coefficient, AnyOperator Operator)> terms, Grid grid)
    : AnyOperator(grid)
{
    public ImmutableArray<(Complex Coefficient, AnyOperator Operator)> Terms => terms;

    public override bool IsComplex { get; } =
        terms.Any(term => term.Coefficient.Imaginary != 0 || term.Operator.IsComplex);

    public override bool HasDerivatives { get; } = terms.Any(term => term.Operator.HasDerivatives);

    public override int Depth { get; } = 1 + terms.Max(term => term.Operator.Depth);

    /// <summary>An absorbing potential is judged by its own size, however large the hops beside it.</summary>
    public override bool IsHermitian
    {
        get
        {
            ILookup<bool, (Complex, AnyOperator)> absorbs = terms.ToLookup(term =>
                term.Operator is Multiplication && (term.Coefficient.Imaginary != 0 || term.Operator.IsComplex)
            );
            bool AreHermitian(bool kind) => new OperatorSum([.. absorbs[kind]], Grid).IsHermitian;

            return absorbs.Count == 2 && AreHermitian(false) ? AreHermitian(true) : base.IsHermitian;
        }
    }

    public static ImmutableArray<(Complex Coefficient, AnyOperator Operator)> TermsOf(AnyOperator whole) =>
        (whole as OperatorSum)?.Terms ?? [(1, whole)];

    public override AnyOperator Adjoint() =>
        new OperatorSum(
            [.. terms.Select(term => (Complex.Conjugate(term.Coefficient), term.Operator.Adjoint()))],
            Grid
        );

    public override AnyOperator InLayout(Grid layout, CancellationToken cancellation) =>
        new OperatorSum(
            [.. terms.Select(term => (term.Coefficient, term.Operator.InLayout(layout, cancellation)))],
            layout
        );

    public override AnyTrain ImageByTerms(AnyTrain train, CancellationToken cancellation) =>
        Combined(term => term.ImageByTerms(train, cancellation));

    protected override History Inherit() => History.Inherited([.. terms.Select(term => term.Operator.Inherited)]);

    protected override AnyTrain FormEntries() => Combined(term => term.Entries);

    protected override Enclosure? Enclose() =>
        terms
            .Select(term => term.Operator.Enclosure?.Times(term.Coefficient))
            .Aggregate((sum, term) => term is null ? null : sum?.Plus(term));

    private AnyTrain Combined(Func<AnyOperator, AnyTrain> trainOf)
    {
        AnyTrain[] multiples = [.. terms.Select(term => trainOf(term.Operator).Times(term.Coefficient))];
        return multiples is [var only]
            ? only
            : AnyTrain.Combine([.. multiples.Select(multiple => (new WideNumber(1), multiple))]);
    }
}
