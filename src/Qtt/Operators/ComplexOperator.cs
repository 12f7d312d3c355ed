using System.Numerics;
using Qtt.Operators;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable complex operator on a grid's trains. A <see cref="TrainOperator"/> converts to one. Sums and products
/// are exact; Round lowers their ranks.
/// </summary>
public sealed class ComplexOperator
{
    internal ComplexOperator(ComplexTrain entries, Grid grid)
    {
        Entries = entries;
        Grid = new TrainOperator(entries.Shape, grid).Grid;
    }

    /// <inheritdoc cref="TrainOperator.Grid"/>
    public Grid Grid { get; }

    /// <summary>The complex ranks of the bonds between cores.</summary>
    public IReadOnlyList<int> Ranks => Entries.Ranks;

    /// <inheritdoc cref="TrainOperator.MaxRank"/>
    public int MaxRank => Entries.MaxRank;

    /// <summary>A train whose digit is row·size + column.</summary>
    internal ComplexTrain Entries { get; }

    /// <summary>The same matrix.</summary>
    public static implicit operator ComplexOperator(TrainOperator matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return new ComplexOperator(matrix.Entries, matrix.Grid);
    }

    /// <summary>The exact sum.</summary>
    public static ComplexOperator operator +(ComplexOperator a, ComplexOperator b) =>
        new(Given(a).Entries + Given(b).Entries, a.GridWith(b.Grid));

    /// <summary>The exact difference.</summary>
    public static ComplexOperator operator -(ComplexOperator a, ComplexOperator b) => a + (-Complex.One * b);

    /// <summary>A multiple.</summary>
    public static ComplexOperator operator *(Complex a, ComplexOperator b) => new(a * Given(b).Entries, b.Grid);

    /// <summary>The exact matrix product. The ranks multiply.</summary>
    public static ComplexOperator operator *(ComplexOperator a, ComplexOperator b)
    {
        Grid grid = Given(a).GridWith(Given(b).Grid);
        return Of(ComplexCores.Product(a.Entries.Cores, b.Entries.Cores, Pairing.Compose), grid);
    }

    /// <summary>The operator applied to a train, exactly. The ranks multiply.</summary>
    public static ComplexTrain operator *(ComplexOperator a, ComplexTrain b)
    {
        Given(a).RequireOwnGrid(b);
        return new ComplexTrain(ComplexCores.Product(a.Entries.Cores, b.Cores, Pairing.Apply), a.Grid);
    }

    /// <summary>Creates an operator from copies of cores shaped (left rank, row, column, right rank).</summary>
    public static ComplexOperator FromCores(IEnumerable<Complex[,,,]> cores, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(cores);
        ArgumentNullException.ThrowIfNull(grid);
        Complex[][,,,] all = [.. cores];
        Core[] Plane(Func<Complex, double> part) =>
            Array.ConvertAll(all, core => TrainOperator.Flattened(core, core.Cast<Complex>().Select(part)));

        return new(ComplexTrain.Validated(Plane(value => value.Real), Plane(value => value.Imaginary), null), grid);
    }

    /// <summary>Entrywise multiplication by a train, with the same ranks.</summary>
    public static ComplexOperator Diagonal(ComplexTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        return Of(train.Cores.Map(cores => Array.ConvertAll(cores, Stencils.Diagonal)).Balanced(), train.RequireGrid());
    }

    /// <summary>A copy of one core, shaped (left rank, row, column, right rank).</summary>
    public Complex[,,,] GetCore(int site)
    {
        Complex[,,] flat = Entries.GetCore(site);
        int size = Grid.ModeSizes[site];
        Complex[,,,] core = new Complex[flat.GetLength(0), size, size, flat.GetLength(2)];
        foreach ((int index, Complex value) in flat.Cast<Complex>().Index())
        {
            (int row, int right) = Math.DivRem(index, flat.GetLength(2));
            core[row / size / size, row / size % size, row % size, right] = value;
        }

        return core;
    }

    /// <summary>The conjugate transpose.</summary>
    public ComplexOperator Adjoint() =>
        Of(Entries.Cores.Conjugate().Map(cores => Stencils.Transpose(new BalancedTrain(cores, 0)).Cores), Grid);

    /// <summary>The sum of the diagonal.</summary>
    public Complex Trace() => ((ComplexTrain)TrainOperator.Identity(Grid).Entries).Dot(Entries);

    /// <inheritdoc cref="TrainOperator.ToDense"/>
    public Complex[,] ToDense()
    {
        double[,] real = new TrainOperator(Entries.Real, Grid).ToDense();
        double[,] imaginary = new TrainOperator(Entries.Imaginary, Grid).ToDense();
        Complex[,] matrix = new Complex[real.GetLength(0), real.GetLength(1)];
        for (int index = 0; index < matrix.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, real.GetLength(1));
            matrix[row, column] = new Complex(real[row, column], imaginary[row, column]);
        }

        return matrix;
    }

    /// <summary>The operator with its ranks lowered, to a tolerance that is relative in the Frobenius norm.</summary>
    public ComplexOperator Round(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        new(Entries.Round(options, cancellation).Train, Grid);

    /// <summary>The operator applied to a train and rounded, without forming the product's cores.</summary>
    public ComplexResult Apply(
        ComplexTrain train,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        RequireOwnGrid(train);
        options ??= new RoundingOptions();
        using ComplexEngine engine = ComplexEngine.For(options, cancellation);
        return engine.RoundProduct(Entries.Cores, train.Cores, Pairing.Apply, options.Truncation, Grid);
    }

    private static ComplexOperator Of(ComplexCores entries, Grid grid) => new(new ComplexTrain(entries, null), grid);

    private static ComplexOperator Given(ComplexOperator matrix) =>
        matrix ?? throw new ArgumentNullException(nameof(matrix));

    private Grid GridWith(Grid other) =>
        Grid.Equals(other)
            ? Grid
            : throw new QttInputException($"the operators are on different grids: {Grid} and {other}");

    private void RequireOwnGrid(ComplexTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        TensorTrain.CommonGrid([TensorTrain.Constant(1, Grid), train.Shape]);
    }
}
