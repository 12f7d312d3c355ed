using System.Runtime.CompilerServices;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable linear operator on a grid's trains. Sums and products are exact; Round lowers their ranks. One with
/// derivatives has no matrix, so it has no ranks, cores, trace or functions either.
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
        Core[] flat = [.. cores.Select(core => MatrixShapes.Flattened(core, core.Cast<double>()))];
        return new(new MatrixOperator(AnyTrain.Validated(flat, null, null), grid));
    }

    /// <summary>
    /// An operator from a formula that is linear in u, such as <c>-shift(u,1)-shift(u,-1)+cos(x)*u</c>.
    /// </summary>
    /// <exception cref="QttInputException">It is not linear in u, or it is complex.</exception>
    public static TrainOperator FromFormula(
        string formula,
        Grid grid,
        OperatorOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        OperatorFormula.Parse(formula, grid, options, cancellation) is { IsComplex: false } real
            ? new(real)
            : throw new QttInputException($"the operator is complex; make it with ComplexOperator.FromFormula");

    /// <summary>The identity, of rank 1.</summary>
    public static TrainOperator Identity(Grid grid) => new(AnyOperator.Identity(grid));

    /// <summary>Entrywise multiplication by a train, with the same ranks.</summary>
    public static TrainOperator Diagonal(TensorTrain train) => new(new Multiplication(TensorTrain.WorkableOf(train)));

    /// <summary>The operator that takes v(i) to v(i + offset) along one axis, of rank 2.</summary>
    public static TrainOperator Shift(Grid grid, long offset = 1, int axis = 0, Boundary boundary = Boundary.Zero)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return new(Stencils.Shift(grid, axis, offset, boundary));
    }

    /// <summary>
    /// The sum over the axes of the three-point second difference. Its spectrum lies in [−Σ 4/spacing², 0].
    /// </summary>
    public static TrainOperator Laplacian(Grid grid, Boundary boundary = Boundary.Zero)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return new(Stencils.Laplacian(grid, boundary));
    }

    /// <summary>A copy of one core, shaped (left rank, row, column, right rank).</summary>
    public double[,,,] GetCore(int site) => MatrixShapes.Unflattened(Grid, Entries.GetCore(site), site);

    /// <summary>The transpose.</summary>
    public TrainOperator Transpose() => new(Any.Adjoint());

    /// <summary>The sum of the diagonal.</summary>
    public WideNumber Trace() => Any.Trace().Real;

    /// <summary>The dense matrix, with rows and columns in the order of <see cref="TensorTrain.ToDense"/>.</summary>
    public double[,] ToDense() => MatrixShapes.AsMatrix(Grid, Entries.ToDense());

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
        return new(Any.Rounded(entries.Unmeasured.Value, entries.RelativeError));
    }

    /// <summary>The operator applied to a train and rounded, without forming the product's cores.</summary>
    public RoundingResult Apply(
        TensorTrain train,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(Any.Apply(TensorTrain.WorkableOf(train, cancellation), options ?? new(), cancellation));

    /// <summary>f(A), for a symmetric operator.</summary>
    public OperatorResult<TrainOperator> Function(
        Func<double, double> function,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        BuildResult result = Any.ApplyFunction(EigenvalueFunction.Of(function), null, options, progress, cancellation);
        AnyTrain entries = result.Any.With(result.Any.History with { Report = null });
        return new(new TrainOperator(new MatrixOperator(entries, Grid)), result.Report);
    }

    /// <summary>
    /// f(A)·v without forming f(A), for a symmetric operator. For a complex f or a formula, convert the operator to a
    /// <see cref="ComplexOperator"/>.
    /// </summary>
    public OperatorResult<TensorTrain> ApplyFunction(
        Func<double, double> function,
        TensorTrain train,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        BuildResult result = Any.ApplyFunction(
            EigenvalueFunction.Of(function),
            TensorTrain.WorkableOf(train, cancellation),
            options,
            progress,
            cancellation
        );
        return new(result.Train, result.Report);
    }

    /// <summary>−Im⟨v, (E + iη − A)⁻¹·v⟩/(π·⟨v, v⟩) as a train over the energy E, for a symmetric operator.</summary>
    /// <param name="train">It is v. Null gives the mean over all sites, which is the density of states.</param>
    /// <param name="broadening">It is η, the half width that each level gets.</param>
    /// <param name="energies">The result's points; by default 2^20 around the spectrum.</param>
    /// <param name="options">The tolerance, caps and device.</param>
    /// <param name="progress">Hears of each step.</param>
    /// <param name="cancellation">Stops the work.</param>
    public BuildResult SpectralDensity(
        TensorTrain? train,
        double broadening,
        Axis? energies = null,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Any.SpectralDensity(
            train?.Any.Workable(cancellation),
            EnergyWindow.Of(broadening, energies),
            options,
            progress,
            cancellation
        );

    /// <summary>The operator behind a caller's argument.</summary>
    internal static AnyOperator Behind(
        TrainOperator matrix,
        [CallerArgumentExpression(nameof(matrix))] string name = ""
    ) => matrix?.Any ?? throw new ArgumentNullException(name);
}
