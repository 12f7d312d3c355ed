namespace Qtt.Equations;

/// <summary>An operator without derivatives, whose unknowns are the values at the grid's points.</summary>
internal sealed class Lattice : Space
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

    public override string Plan => IsSquared ? "sweeps on the normal equations" : "sweeps on the grid's own digits";

    /// <summary>Whether the operator is A†·A of the caller's A, and the load A† times the caller's.</summary>
    public bool IsSquared { get; init; }

    public AnyOperator Matrix => matrix;

    /// <summary>About the most that the operator lengthens a vector.</summary>
    public double Size => matrix.Gain.Seen.ToFinite();

    /// <summary>Positive values for one digit among so many, whose product over them all varies by a small factor.</summary>
    public static double[] SmoothDigit(int mode, int sites, Random random) =>
        [.. Enumerable.Range(0, mode).Select(_ => Math.Exp((random.NextDouble() - 0.5) / Math.Sqrt(sites)))];

    public override AnyTrain Smooth(Random random) =>
        Sitewise.Outer(Operator.Rows.Select(mode => SmoothDigit(mode, Operator.Rows.Length, random)));

    public override double SizeOn(AnyTrain unknowns) => Size;

    public override AnyTrain OnGrid(AnyTrain field, double tolerance, Effort effort) => field.WithGrid(matrix.Grid);
}
