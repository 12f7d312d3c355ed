namespace Qtt.Equations;

/// <summary>An operator without derivatives, whose unknowns are the values at the grid's points.</summary>
internal sealed class Lattice : OrthonormalSpace
{
    private readonly AnyOperator matrix;

    /// <summary>The load is on the operator's grid.</summary>
    public Lattice(AnyOperator matrix, AnyTrain? load, CancellationToken cancellation)
    {
        this.matrix = matrix;
        Operator = LinkedOperator.Of(matrix.Entries);
        Load = load is { KnownRms.Sign: not 0 } ? load.WithGrid(null) : null;
        Uncertainty = new()
        {
            OfLoad = Load is null ? 0 : load!.SharpError(cancellation).Size.Rms.Over(load.KnownRms).ToFinite(),
            OfPotential = matrix.Gain.OfOwnError.ToFinite(),
            History = History.Inherited(matrix.Inherited, load?.History ?? History.None),
        };
    }

    public override LinkedOperator Operator { get; }

    public override AnyTrain? Load { get; }

    public override Uncertainty Uncertainty { get; }

    public override string Plan =>
        Unsquared is null ? "sweeps on the grid's own digits" : "sweeps on the normal equations";

    /// <summary>The caller's equation A·u = f, if this one is A†·A·u = A†·f.</summary>
    public Lattice? Unsquared { get; private init; }

    public AnyOperator Matrix => matrix;

    public override bool IsFixed => true;

    public override bool IsHermitian => matrix.IsHermitian;

    public override double Size => matrix.Gain.Seen.ToFinite();

    /// <summary>
    /// Positive values for one digit among so many, whose product over them all varies by a small factor.
    /// </summary>
    public static double[] SmoothDigit(int mode, int sites, Random random) =>
        [.. Enumerable.Range(0, mode).Select(_ => Math.Exp((random.NextDouble() - 0.5) / Math.Sqrt(sites)))];

    public override AnyTrain Smooth(Random random) =>
        Sitewise.Outer(Operator.Rows.Select(mode => SmoothDigit(mode, Operator.Rows.Length, random)));

    public Lattice Squared(CancellationToken cancellation)
    {
        AnyTrain? load = Load is null ? null : matrix.Adjoint().Times(Load.WithGrid(matrix.Grid), cancellation);
        return new(matrix.Adjoint().Times(matrix), load, cancellation) { Unsquared = this };
    }

    public override bool IsContinuous(int axis) => false;

    public override double ErrorByResidual(AnyTrain unknowns) =>
        Unsquared?.ErrorByResidual(unknowns)
        ?? (Load is null ? 0 : Sitewise.Sum((1, Operator.Times(unknowns)), (-1, Load)).Over(unknowns) / Size);

    /// <summary>The sums of its rows, less their mean.</summary>
    public override AnyTrain Wells(AnyTrain smooth)
    {
        AnyTrain ones = AnyTrain.Ones(Operator.Rows, null);
        return Sitewise.Sum((1, Operator.Times(ones)), (-Operator.Form(ones, ones), ones));
    }

    public override double SizeOn(AnyTrain unknowns) => Size;

    public override AnyTrain OnGrid(AnyTrain field, double tolerance, Effort effort) => field.WithGrid(matrix.Grid);
}
