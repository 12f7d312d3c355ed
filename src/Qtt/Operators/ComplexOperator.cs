using System.Numerics;
using System.Runtime.CompilerServices;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable complex operator on a grid's trains. A <see cref="TrainOperator"/> converts to one. Sums and products
/// are exact; Round lowers their ranks.
/// </summary>
public sealed class ComplexOperator
{
    /// <summary>A real operator stays real behind this face, and so does its work.</summary>
    internal ComplexOperator(AnyOperator matrix) => Any = matrix;

    /// <inheritdoc cref="TrainOperator.Grid"/>
    public Grid Grid => Any.Grid;

    /// <summary>The complex ranks of the bonds between cores.</summary>
    public IReadOnlyList<int> Ranks => Any.Entries.Ranks;

    /// <inheritdoc cref="TrainOperator.MaxRank"/>
    public int MaxRank => Any.Entries.MaxRank;

    internal AnyOperator Any { get; }

    private ComplexTrain Entries => new(Any.Entries);

    /// <summary>The same matrix.</summary>
    public static implicit operator ComplexOperator(TrainOperator matrix) => new(TrainOperator.Behind(matrix));

    /// <summary>The exact sum.</summary>
    public static ComplexOperator operator +(ComplexOperator a, ComplexOperator b) => new(Behind(a).Plus(Behind(b)));

    /// <summary>The exact difference.</summary>
    public static ComplexOperator operator -(ComplexOperator a, ComplexOperator b) => a + (-Complex.One * b);

    /// <summary>A multiple.</summary>
    public static ComplexOperator operator *(Complex a, ComplexOperator b) => new(Behind(b).Times(a));

    /// <summary>The exact matrix product. The ranks multiply.</summary>
    public static ComplexOperator operator *(ComplexOperator a, ComplexOperator b) => new(Behind(a).Times(Behind(b)));

    /// <summary>The operator applied to a train, exactly. The ranks multiply.</summary>
    public static ComplexTrain operator *(ComplexOperator a, ComplexTrain b) =>
        new(Behind(a).Times(ComplexTrain.WorkableOf(b)));

    /// <summary>Creates an operator from copies of cores shaped (left rank, row, column, right rank).</summary>
    public static ComplexOperator FromCores(IEnumerable<Complex[,,,]> cores, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(cores);
        Complex[][,,,] all = [.. cores];
        Core[] Plane(Func<Complex, double> part) =>
            Array.ConvertAll(all, core => MatrixShapes.Flattened(core, core.Cast<Complex>().Select(part)));

        AnyTrain entries = AnyTrain.Validated(Plane(value => value.Real), Plane(value => value.Imaginary), null);
        return new(new MatrixOperator(entries, grid));
    }

    /// <summary>An operator from a formula that is linear in u, and may hold <c>i</c>.</summary>
    public static ComplexOperator FromFormula(
        string formula,
        Grid grid,
        OperatorOptions? options = null,
        CancellationToken cancellation = default
    ) => new(OperatorFormula.Parse(formula, grid, options, cancellation));

    /// <summary>Entrywise multiplication by a train, with the same ranks.</summary>
    public static ComplexOperator Diagonal(ComplexTrain train) =>
        new(new Multiplication(ComplexTrain.WorkableOf(train)));

    /// <summary>A copy of one core, shaped (left rank, row, column, right rank).</summary>
    public Complex[,,,] GetCore(int site) => MatrixShapes.Unflattened(Grid, Entries.GetCore(site), site);

    /// <summary>The conjugate transpose.</summary>
    public ComplexOperator Adjoint() => new(Any.Adjoint());

    /// <summary>The sum of the diagonal.</summary>
    public Complex Trace() => Any.Trace().Narrowed();

    /// <inheritdoc cref="TrainOperator.ToDense"/>
    public Complex[,] ToDense() => MatrixShapes.AsMatrix(Grid, Entries.ToDense());

    /// <summary>The operator with its ranks lowered, to a tolerance that is relative in the Frobenius norm.</summary>
    public ComplexOperator Round(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        new(Any.Round(options, cancellation));

    /// <summary>The operator applied to a train and rounded, without forming the product's cores.</summary>
    public ComplexResult Apply(
        ComplexTrain train,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(Any.Apply(ComplexTrain.WorkableOf(train, cancellation), options ?? new(), cancellation));

    /// <summary>
    /// f(A)·v without forming f(A), for a Hermitian operator and a formula in x, such as <c>exp(-10*i*x)</c>.
    /// </summary>
    public OperatorResult<ComplexTrain> ApplyFunction(
        string function,
        ComplexTrain train,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Applied(new(function), train, options, progress, cancellation);

    /// <summary>The same for a delegate.</summary>
    public OperatorResult<ComplexTrain> ApplyFunction(
        Func<double, Complex> function,
        ComplexTrain train,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Applied(EigenvalueFunction.Of(function), train, options, progress, cancellation);

    /// <inheritdoc cref="TrainOperator.SpectralDensity"/>
    public BuildResult SpectralDensity(
        ComplexTrain? train,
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

    private OperatorResult<ComplexTrain> Applied(
        EigenvalueFunction function,
        ComplexTrain train,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        BuildResult result = Any.ApplyFunction(
            function,
            ComplexTrain.WorkableOf(train, cancellation),
            options,
            progress,
            cancellation
        );
        return new(new ComplexTrain(result.Any), result.Report);
    }

    internal static AnyOperator Behind(
        ComplexOperator matrix,
        [CallerArgumentExpression(nameof(matrix))] string name = ""
    ) => matrix?.Any ?? throw new ArgumentNullException(name);
}
