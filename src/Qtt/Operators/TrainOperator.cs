using System.Runtime.CompilerServices;
using Qtt.Operators;
using Qtt.Problems;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt;

/// <summary>What lies beyond the ends of an axis.</summary>
public enum Boundary
{
    /// <summary>Zeros, one step before the first point and one after the last.</summary>
    Zero,

    /// <summary>The other end.</summary>
    Periodic,
}

/// <summary>
/// An immutable linear operator on a grid's trains, as a matrix product operator. Sums and products are exact; Round
/// lowers their ranks.
/// </summary>
public sealed class TrainOperator
{
    /// <summary>The operator must be real.</summary>
    internal TrainOperator(AnyOperator matrix) => Any = matrix;

    /// <summary>The grid of the trains that it acts on.</summary>
    public Grid Grid => Any.Grid;

    /// <summary>The ranks of the bonds between cores.</summary>
    public IReadOnlyList<int> Ranks => Entries.Ranks;

    /// <summary>The largest rank.</summary>
    public int MaxRank => Entries.MaxRank;

    /// <summary>The number of doubles in the cores.</summary>
    public long ParameterCount => Entries.ParameterCount;

    internal AnyOperator Any { get; }

    /// <inheritdoc cref="AnyOperator.Entries"/>
    internal TensorTrain Entries => Any.Entries.Parts;

    /// <inheritdoc cref="AnyOperator.Spectrum"/>
    internal Interval? Spectrum => Any.Spectrum;

    /// <summary>The exact sum.</summary>
    public static TrainOperator operator +(TrainOperator a, TrainOperator b) => new(Behind(a).Plus(Behind(b)));

    /// <summary>The exact difference.</summary>
    public static TrainOperator operator -(TrainOperator a, TrainOperator b) => a + -b;

    /// <summary>The negative.</summary>
    public static TrainOperator operator -(TrainOperator a) => -1 * a;

    /// <summary>A multiple.</summary>
    public static TrainOperator operator *(double a, TrainOperator b) => new(Behind(b).Times(a));

    /// <summary>The exact matrix product. The ranks multiply.</summary>
    public static TrainOperator operator *(TrainOperator a, TrainOperator b) => new(Behind(a).Times(Behind(b)));

    /// <summary>The operator applied to a train, exactly. The ranks multiply.</summary>
    public static TensorTrain operator *(TrainOperator a, TensorTrain b) =>
        Behind(a).Times(TensorTrain.WorkableOf(b)).Parts;

    /// <summary>Creates an operator from copies of cores shaped (left rank, row, column, right rank).</summary>
    public static TrainOperator FromCores(IEnumerable<double[,,,]> cores, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(cores);
        Core[] flat = [.. cores.Select(core => AnyOperator.Flattened(core, core.Cast<double>()))];
        return new(new AnyOperator(AnyTrain.Validated(flat, null, null), grid));
    }

    /// <summary>The identity, of rank 1.</summary>
    public static TrainOperator Identity(Grid grid) => new(AnyOperator.Identity(grid));

    /// <summary>Entrywise multiplication by a train, with the same ranks.</summary>
    public static TrainOperator Diagonal(TensorTrain train)
    {
        Interval Values() => Problem.Search(Rearrangement.Unfused(train), CancellationToken.None).Bounds.Widened();
        return new(AnyOperator.Diagonal(TensorTrain.WorkableOf(train), new(Values)));
    }

    /// <summary>The operator that takes v(i) to v(i + offset) along one axis, of rank 2.</summary>
    public static TrainOperator Shift(Grid grid, long offset = 1, int axis = 0, Boundary boundary = Boundary.Zero)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return Of(Stencils.Shift(grid, axis, offset, boundary), grid, () => new Interval(-1, 1));
    }

    /// <summary>
    /// The sum over the axes of the three-point second difference. Its spectrum lies in [−Σ 4/spacing², 0].
    /// </summary>
    public static TrainOperator Laplacian(Grid grid, Boundary boundary = Boundary.Zero)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Interval Eigenvalues() => new(-grid.Axes.Sum(axis => 4 / axis.Spacing / axis.Spacing), 0);
        return Of(Stencils.Laplacian(grid, boundary), grid, Eigenvalues);
    }

    /// <summary>A copy of one core, shaped (left rank, row, column, right rank).</summary>
    public double[,,,] GetCore(int site) => Any.Unflattened(Entries.GetCore(site), site);

    /// <summary>The transpose.</summary>
    public TrainOperator Transpose() => new(Any.Adjoint());

    /// <summary>The dense matrix, with rows and columns in the order of <see cref="TensorTrain.ToDense"/>.</summary>
    public double[,] ToDense() => Any.AsMatrix(Entries.ToDense());

    /// <summary>The operator with its ranks lowered, to a tolerance that is relative in the Frobenius norm.</summary>
    public TrainOperator Round(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        Round(out _, options, cancellation);

    /// <summary>The operator with its ranks lowered, and what that discarded.</summary>
    /// <param name="rounded">
    /// The rounding of the matrix's entries, as a train whose digit is row·size + column. Its norm is Frobenius's.
    /// </param>
    /// <param name="options">How far to round.</param>
    /// <param name="cancellation">Stops the work.</param>
    public TrainOperator Round(
        out RoundingResult rounded,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        Approximation entries = Any.Entries.Round(options, cancellation);
        rounded = new RoundingResult(entries);
        return new(Any.Rounded(entries));
    }

    /// <summary>The operator applied to a train and rounded, without forming the product's cores.</summary>
    public RoundingResult Apply(
        TensorTrain train,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(Any.Apply(TensorTrain.WorkableOf(train), options, cancellation));

    /// <summary>
    /// f(A), for a symmetric operator. After a product of operators, the options must give the spectrum's range.
    /// </summary>
    public OperatorResult<TrainOperator> Function(
        Func<double, double> function,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        OperatorFunction expansion = new(this, Identity(Grid).Entries, Pairing.Compose, options, cancellation);
        return expansion.Run(function, entries => new TrainOperator(new AnyOperator(entries, Grid)), progress);
    }

    /// <summary>
    /// f(A)·v without forming f(A), for a symmetric operator. After a product of operators, the options must give the
    /// spectrum's range.
    /// </summary>
    public OperatorResult<TensorTrain> ApplyFunction(
        Func<double, double> function,
        TensorTrain train,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Any.GridWith(TensorTrain.WorkableOf(train));
        OperatorFunction expansion = new(this, train, Pairing.Apply, options, cancellation);
        return expansion.Run(function, result => result.WithGrid(Grid).With(result.History).Parts, progress);
    }

    /// <summary>The operator behind a caller's argument.</summary>
    internal static AnyOperator Behind(
        TrainOperator matrix,
        [CallerArgumentExpression(nameof(matrix))] string name = ""
    ) => matrix?.Any ?? throw new ArgumentNullException(name);

    private static TrainOperator Of(BalancedTrain entries, Grid grid, Func<Interval> spectrum) =>
        new(new AnyOperator(new AnyTrain(entries, null).AsExact(formula: null), grid, new(spectrum)));
}
