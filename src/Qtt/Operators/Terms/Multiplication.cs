namespace Qtt.Operators;

/// <summary>Entrywise multiplication by a train, which has the same ranks.</summary>
internal sealed class Multiplication(AnyTrain values, Enclosure? known = null) : AnyOperator(values.RequireGrid())
{
    public AnyTrain Values => values;

    public bool IsIdentity => ReferenceEquals(known, Enclosure.OfIdentity);

    public override bool IsComplex => values.IsComplex;

    public override bool HasDerivatives => false;

    public override AnyOperator Adjoint() => IsComplex ? new Multiplication(values.Conjugate()) : this;

    public override AnyOperator InLayout(Grid layout, CancellationToken cancellation) =>
        new Multiplication(values.InLayout(layout, cancellation).With(values.History with { Report = null }), known);

    public override AnyTrain ImageByTerms(AnyTrain train, CancellationToken cancellation) =>
        IsIdentity ? train : values.Times(train);

    protected override History Inherit() => History.Inherited(values.History);

    protected override AnyTrain FormEntries()
    {
        AnyTrain entries = values.Rearranged(cores => Array.ConvertAll(cores, Stencils.Diagonal), null);
        KnownError error = values.Parting.SettledError;
        Norms onDiagonal = error.Size.OnShare(new WideNumber(1).Over(values.EntryCount));
        return entries.With(Inherited with { Error = error with { Size = onDiagonal, Formula = null } });
    }

    protected override Enclosure Enclose() => known ?? Enclosure.OfValues(values);
}
