using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>An operator that is given by its entries.</summary>
internal sealed class MatrixOperator : AnyOperator
{
    private readonly AnyTrain entries;
    private readonly Enclosure? known;

    public MatrixOperator(AnyTrain entries, Grid grid, Enclosure? known = null)
        : base(grid ?? throw new ArgumentNullException(nameof(grid)))
    {
        if (!entries.ModeSizes.SequenceEqual(grid.ModeSizes.Select(mode => mode * mode)))
        {
            throw new QttInputException(
                $"an operator on {grid} needs {grid.SiteCount} cores whose rows and columns match its digits"
            );
        }

        this.entries = entries;
        this.known = known;
    }

    public override bool IsComplex => entries.IsComplex;

    public override bool HasDerivatives => false;

    /// <summary>Of a closed form, in which each row has at most so many entries, as has each column.</summary>
    public static MatrixOperator OfStencil(BalancedTrain cores, Grid grid, Interval spectrum, int entriesInRow)
    {
        // Left of a bond, each entry has a place for every carry that may come from the right.
        double fill = Math.Max(entriesInRow, cores.Cores.Max(core => core.RightRank));
        Enclosure enclosure = new(spectrum, spectrum.Magnitude, fill);
        return new(new AnyTrain(cores, null).AsExact(formula: null), grid, enclosure);
    }

    public override AnyOperator Adjoint()
    {
        AnyTrain transposed = entries
            .Conjugate()
            .Rearranged(cores => Array.ConvertAll(cores, Stencils.Transpose), null);
        return new MatrixOperator(transposed.With(entries.History), Grid, known);
    }

    public override AnyOperator InLayout(Grid layout, CancellationToken cancellation)
    {
        Enclosure? moved = known is null ? null : known with { Fill = double.PositiveInfinity };
        return layout.Equals(Grid)
            ? this
            : new MatrixOperator(entries.InLayoutAsOperator(Grid, layout, cancellation), layout, moved);
    }

    protected override History Inherit() => History.Inherited(entries.History);

    protected override AnyTrain FormEntries() => entries;

    protected override Enclosure? Enclose() => known;
}
