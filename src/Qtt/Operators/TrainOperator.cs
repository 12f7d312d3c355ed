using Qtt.Devices;
using Qtt.Inspection;
using Qtt.Operators;
using Qtt.Rounding;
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
    private readonly Lazy<Interval>? spectrum;

    internal TrainOperator(TensorTrain entries, Grid grid, Func<Interval>? spectrum = null)
    {
        if (!entries.ModeSizes.SequenceEqual(grid.ModeSizes.Select(mode => mode * mode)))
        {
            throw new QttInputException(
                $"an operator on {grid} needs {grid.SiteCount} cores whose rows and columns match its digits"
            );
        }

        Entries = entries;
        Grid = grid;
        this.spectrum = spectrum is null ? null : new(spectrum);
    }

    /// <summary>The grid of the trains that it acts on.</summary>
    public Grid Grid { get; }

    /// <summary>The ranks of the bonds between cores.</summary>
    public IReadOnlyList<int> Ranks => Entries.Ranks;

    /// <summary>The largest rank.</summary>
    public int MaxRank => Entries.MaxRank;

    /// <summary>The number of doubles in the cores.</summary>
    public long ParameterCount => Entries.ParameterCount;

    /// <summary>A train whose digit is row·size + column.</summary>
    internal TensorTrain Entries { get; }

    /// <summary>Encloses xᵀ·A·x over unit vectors, where the way that it was made says so.</summary>
    internal Interval? Spectrum => spectrum?.Value;

    /// <summary>The exact sum.</summary>
    public static TrainOperator operator +(TrainOperator a, TrainOperator b)
    {
        ArgumentNullException.ThrowIfNull(a);
        a.RequireSameGrid(b);
        TensorTrain sum = a.Entries + b.Entries;
        if (a.spectrum is { } first && b.spectrum is { } second)
        {
            return new(sum, a.Grid, () => first.Value + second.Value);
        }

        return new(sum, a.Grid);
    }

    /// <summary>The exact difference.</summary>
    public static TrainOperator operator -(TrainOperator a, TrainOperator b) => a + -b;

    /// <summary>The negative.</summary>
    public static TrainOperator operator -(TrainOperator a) => -1 * a;

    /// <summary>A multiple.</summary>
    public static TrainOperator operator *(double a, TrainOperator b)
    {
        ArgumentNullException.ThrowIfNull(b);
        return new(a * b.Entries, b.Grid, b.spectrum is { } known ? () => Interval.Point(a) * known.Value : null);
    }

    /// <summary>The exact matrix product. The ranks multiply.</summary>
    public static TrainOperator operator *(TrainOperator a, TrainOperator b)
    {
        ArgumentNullException.ThrowIfNull(a);
        a.RequireSameGrid(b);
        return Of(ExactAlgebra.Multiply(a.Entries.Balanced, b.Entries.Balanced, Pairing.Compose), a.Grid);
    }

    /// <summary>The operator applied to a train, exactly. The ranks multiply.</summary>
    public static TensorTrain operator *(TrainOperator a, TensorTrain b)
    {
        ArgumentNullException.ThrowIfNull(a);
        a.RequireSameGrid(b);
        return new(ExactAlgebra.Multiply(a.Entries.Balanced, b.Balanced, Pairing.Apply), a.Grid);
    }

    /// <summary>Creates an operator from copies of cores shaped (left rank, row, column, right rank).</summary>
    public static TrainOperator FromCores(IEnumerable<double[,,,]> cores, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(cores);
        ArgumentNullException.ThrowIfNull(grid);
        return new(TensorTrain.Validated([.. cores.Select(core => Flattened(core, core.Cast<double>()))], null), grid);
    }

    /// <summary>The identity, of rank 1.</summary>
    public static TrainOperator Identity(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return Of(Stencils.Diagonal(TensorTrain.Constant(1, grid).Balanced), grid, () => Interval.Point(1));
    }

    /// <summary>Entrywise multiplication by a train, with the same ranks.</summary>
    public static TrainOperator Diagonal(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        Interval Values() => Problem.Search(Rearrangement.Unfused(train), CancellationToken.None).Bounds.Widened();
        return Of(Stencils.Diagonal(train.Balanced), train.RequireGrid(), Values);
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
    public double[,,,] GetCore(int site)
    {
        double[,,] flat = Entries.GetCore(site);
        int size = Grid.ModeSizes[site];
        double[,,,] core = new double[flat.GetLength(0), size, size, flat.GetLength(2)];
        Buffer.BlockCopy(flat, 0, core, 0, Buffer.ByteLength(flat));
        return core;
    }

    /// <summary>The transpose.</summary>
    public TrainOperator Transpose() =>
        Of(Stencils.Transpose(Entries.Balanced), Grid, spectrum is null ? null : () => spectrum.Value);

    /// <summary>The dense matrix, with rows and columns in the order of <see cref="TensorTrain.ToDense"/>.</summary>
    public double[,] ToDense()
    {
        double[] entries = Entries.ToDense();
        int size = (int)Math.Round(Math.Sqrt(entries.Length));
        double[,] matrix = new double[size, size];
        for (int index = 0; index < entries.Length; index++)
        {
            int row = 0;
            int column = 0;
            int rest = index;
            int place = 1;
            for (int site = Grid.SiteCount - 1; site >= 0; site--)
            {
                int mode = Grid.ModeSizes[site];
                column += rest % mode * place;
                rest /= mode;
                row += rest % mode * place;
                rest /= mode;
                place *= mode;
            }

            matrix[row, column] = entries[index];
        }

        return matrix;
    }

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
        rounded = Entries.Round(options, cancellation);

        // Beyond round-off, a rounding may move the spectrum.
        bool keepsSpectrum = rounded.RelativeError < 1e-13;
        return new(rounded.Train, Grid, spectrum is not null && keepsSpectrum ? () => spectrum.Value : null);
    }

    /// <summary>The operator applied to a train and rounded, without forming the product's cores.</summary>
    public RoundingResult Apply(
        TensorTrain train,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new RoundingOptions();
        using TrainEngine engine = options.OpenEngine(cancellation);
        RequireSameGrid(train);
        Truncation truncation = options.Truncation;
        DeviceTrain vector = engine.UploadOrthogonal(train.Balanced, truncation.PointFactor);
        DeviceTrain matrix = engine.UploadOrthogonal(Entries.Balanced, truncation.PointFactor);
        Term product = new(1, vector, matrix, Pairing.Apply);
        Rounded rounded = engine.Round([product], truncation, Factorization.Svd);
        return new RoundingResult(rounded, Grid, options, () => [new Summand(1, this * train, null)]);
    }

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
        return expansion.Run(function, entries => Of(entries, Grid), progress);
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
        RequireSameGrid(train);
        OperatorFunction expansion = new(this, train, Pairing.Apply, options, cancellation);
        return expansion.Run(function, result => new TensorTrain(result, Grid), progress);
    }

    /// <summary>The same operator on another layout of its points, with no loss but round-off.</summary>
    internal TrainOperator Reordered(Grid grid, CancellationToken cancellation)
    {
        SiteMoves moves = new() { Cancellation = cancellation };
        return Of(new Rearrangement(Grid, grid, isOperator: true).Apply(Entries.Balanced, moves), grid);
    }

    private static TrainOperator Of(BalancedTrain entries, Grid grid, Func<Interval>? spectrum = null) =>
        new(new TensorTrain(entries, null), grid, spectrum);

    internal static Core Flattened(Array core, IEnumerable<double> values)
    {
        int size = core.GetLength(1);
        if (core.GetLength(2) != size)
        {
            throw new QttInputException($"an operator's core must have as many rows as columns");
        }

        return new Core(core.GetLength(0), size * size, core.GetLength(3), [.. values]);
    }

    private void RequireSameGrid(TrainOperator other)
    {
        ArgumentNullException.ThrowIfNull(other);
        if (!Grid.Equals(other.Grid))
        {
            throw new QttInputException($"the operators are on different grids: {Grid} and {other.Grid}");
        }
    }

    private void RequireSameGrid(TensorTrain train) => TensorTrain.CommonGrid([TensorTrain.Constant(1, Grid), train]);
}
