namespace Qtt.Operators;

/// <summary>A first or second derivative. On a given train its boundary plays no part.</summary>
internal sealed class AxisDerivative(Grid grid, int axis, int order, BoundaryCondition boundary) : AnyOperator(grid)
{
    public int Axis => axis;

    public int Order => order;

    public BoundaryCondition Boundary => boundary;

    public AxisDerivative Second => new(Grid, axis, 2, boundary);

    public override bool IsComplex => false;

    public override bool HasDerivatives => true;

    public override AnyOperator Adjoint() => Times(order == 1 ? -1 : 1);

    public override AnyOperator InLayout(Grid layout, CancellationToken cancellation) =>
        new AxisDerivative(layout, axis, order, boundary);

    public override AnyTrain ImageByTerms(AnyTrain train, CancellationToken cancellation) =>
        train.Differentiate(axis, order, cancellation).Value;

    protected override History Inherit() => History.None;

    protected override AnyTrain FormEntries() =>
        throw new QttInputException(
            $"an operator with diff or laplace has no matrix and no bounded spectrum, which this needs; write differences with shift, as in (shift(u,1)-2*u+shift(u,-1))/h^2"
        );

    protected override Enclosure? Enclose() => null;
}
