using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Operators;

/// <summary>
/// Entrywise multiplication by a train, which has the same ranks, or by a formula. An equation with derivatives reads
/// a formula between the grid's points, so its train is built only for work that needs it.
/// </summary>
internal sealed class Multiplication : AnyOperator
{
    private readonly Enclosure? known;
    private readonly BuildOptions? options;

    // Two threads may both build it; they get equal results, so either may win.
    private AnyTrain? values;

    public Multiplication(AnyTrain values, Enclosure? known = null)
        : base(values.RequireGrid())
    {
        this.values = values;
        this.known = known;
        IsComplex = values.IsComplex;
    }

    /// <summary>The formula names the grid's variables alone.</summary>
    public Multiplication(string formula, Grid grid, BuildOptions? options = null)
        : base(grid)
    {
        this.options = options;
        Formula = formula;
        Graph graph = new(grid.Dimensions);
        IsComplex = !Target.OfFormula(formula, grid).Expression(graph, new Givens()).IsReal;
    }

    /// <summary>Null if it was given as a train.</summary>
    public string? Formula { get; private init; }

    public AnyTrain Values => Built(CancellationToken.None);

    public bool IsIdentity => ReferenceEquals(known, Enclosure.OfIdentity);

    public override bool IsComplex { get; }

    public override bool HasDerivatives => false;

    public AnyTrain Built(CancellationToken cancellation)
    {
        values ??= TrainBuilder
            .Run(Target.OfFormula(Formula!, Grid) with { MayBeComplex = true }, options, null, cancellation)
            .Any;
        return values;
    }

    public override AnyOperator Adjoint()
    {
        string? conjugate = Formula is null ? null : $"conj({Formula})";
        return IsComplex ? Like(values?.Conjugate(), conjugate, Grid) : this;
    }

    public override AnyOperator InLayout(Grid layout, CancellationToken cancellation) =>
        Like(values?.InLayout(layout, cancellation).With(values.History with { Report = null }), Formula, layout);

    public override AnyTrain ImageByTerms(AnyTrain train, CancellationToken cancellation) =>
        IsIdentity ? train : Built(cancellation).Times(train);

    protected override History Inherit() => values is null ? History.None : History.Inherited(values.History);

    protected override AnyTrain FormEntries()
    {
        AnyTrain entries = Values.Rearranged(cores => Array.ConvertAll(cores, Stencils.Diagonal), null);
        KnownError error = Values.Parting.SettledError;
        Norms onDiagonal = error.Size.OnShare(new WideNumber(1).Over(Values.EntryCount));
        return entries.With(Inherited with { Error = error with { Size = onDiagonal, Formula = null } });
    }

    protected override Enclosure Enclose() => known ?? Enclosure.OfValues(Values);

    private Multiplication Like(AnyTrain? train, string? formula, Grid grid) =>
        train is null ? new(formula!, grid, options) : new(train, known) { Formula = formula };
}
