using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>One operator after another. The inner one acts first.</summary>
internal sealed class OperatorProduct(AnyOperator outer, AnyOperator inner) : AnyOperator(outer.Grid)
{
    public AnyOperator Outer => outer;

    public AnyOperator Inner => inner;

    public override bool IsComplex { get; } = outer.IsComplex || inner.IsComplex;

    public override bool HasDerivatives { get; } = outer.HasDerivatives || inner.HasDerivatives;

    public override int Depth { get; } = 1 + Math.Max(outer.Depth, inner.Depth);

    public override AnyOperator Adjoint() => inner.Adjoint().Times(outer.Adjoint());

    public override AnyOperator InLayout(Grid layout, CancellationToken cancellation) =>
        outer.InLayout(layout, cancellation).Times(inner.InLayout(layout, cancellation));

    public override AnyTrain ImageByTerms(AnyTrain train, CancellationToken cancellation)
    {
        AnyTrain between = inner.ImageByTerms(train, cancellation);
        if (inner is not AxisDerivative)
        {
            between = between.Round(WithinErrorOf(between), cancellation).Unmeasured.Value;
        }

        return outer.ImageByTerms(between, cancellation);
    }

    protected override History Inherit() => History.Inherited(outer.Inherited, inner.Inherited);

    protected override AnyTrain FormEntries()
    {
        AnyTrain entries = AnyTrain.BareProduct(outer.Entries, inner.Entries, Pairing.Compose, null);
        return entries.With(Inherited with { Error = outer.Gain.ErrorOfComposition(inner.Gain) });
    }

    protected override Enclosure? Enclose()
    {
        if (outer.Enclosure is not { } ofOuter || inner.Enclosure is not { } ofInner)
        {
            return null;
        }

        return ReferenceEquals(outer, inner) && outer.IsHermitian ? ofOuter.Squared() : ofOuter.Times(ofInner);
    }
}
