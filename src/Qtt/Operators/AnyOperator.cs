using System.Numerics;
using Qtt.Algebra;
using Qtt.Operators;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// The one operator, real or complex. <see cref="TrainOperator"/> and <see cref="ComplexOperator"/> are its public
/// faces. Sums and products are exact.
/// </summary>
internal sealed class AnyOperator
{
    private readonly Lazy<Interval>? spectrum;
    private Gain? gain;

    public AnyOperator(AnyTrain entries, Grid grid, Lazy<Interval>? spectrum = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (!entries.ModeSizes.SequenceEqual(grid.ModeSizes.Select(mode => mode * mode)))
        {
            throw new QttInputException(
                $"an operator on {grid} needs {grid.SiteCount} cores whose rows and columns match its digits"
            );
        }

        Entries = entries;
        Grid = grid;
        this.spectrum = spectrum;
    }

    /// <summary>That of the trains that it acts on.</summary>
    public Grid Grid { get; }

    /// <summary>A train without a grid, whose digit is row·size + column. It holds the operator's history.</summary>
    public AnyTrain Entries { get; }

    /// <summary>Encloses xᵀ·A·x over unit vectors, where the way that a real operator was made says so.</summary>
    public Interval? Spectrum => spectrum?.Value;

    /// <summary>How much it magnifies an error. Two threads get equal ones, so either may win.</summary>
    public Gain Gain => gain ??= new Gain(Entries, Grid);

    /// <summary>Entrywise multiplication by a train, with the same ranks.</summary>
    public static AnyOperator Diagonal(AnyTrain train, Lazy<Interval>? spectrum = null)
    {
        AnyTrain entries = train.Rearranged(cores => Array.ConvertAll(cores, Stencils.Diagonal), null);
        KnownError error = train.Parting.SettledError;
        History history = History.Inherited(train.History) with
        {
            Error = error with { Size = error.Size.OnShare(new WideNumber(1).Over(train.EntryCount)), Formula = null },
        };
        return new(entries.With(history), train.RequireGrid(), spectrum);
    }

    public static AnyOperator Identity(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return Diagonal(AnyTrain.Ones(grid.ModeSizes, grid), new(Interval.Point(1)));
    }

    /// <summary>One plane of a core that is shaped (left rank, row, column, right rank).</summary>
    public static Core Flattened(Array core, IEnumerable<double> values)
    {
        int size = core.GetLength(1);
        if (core.GetLength(2) != size)
        {
            throw new QttInputException($"an operator's core must have as many rows as columns");
        }

        return new Core(core.GetLength(0), size * size, core.GetLength(3), [.. values]);
    }

    public AnyOperator Plus(AnyOperator other)
    {
        Grid grid = GridWith(other);
        Lazy<Interval>? sum =
            spectrum is { } first && other.spectrum is { } second ? new(() => first.Value + second.Value) : null;
        return new(Entries.Plus(other.Entries), grid, sum);
    }

    public AnyOperator Times(Complex factor)
    {
        Lazy<Interval>? scaled =
            factor.Imaginary == 0 && spectrum is { } known
                ? new(() => Interval.Point(factor.Real) * known.Value)
                : null;
        return new(Entries.Times(factor), Grid, scaled);
    }

    public AnyOperator Times(AnyOperator other)
    {
        Grid grid = GridWith(other);
        AnyTrain entries = AnyTrain.BareProduct(Entries, other.Entries, Pairing.Compose, null);
        KnownError error = Gain.ErrorOfComposition(other.Gain);
        return new(
            entries.With(History.Inherited(Entries.History, other.Entries.History) with { Error = error }),
            grid
        );
    }

    public AnyTrain Times(AnyTrain train)
    {
        AnyTrain image = AnyTrain.BareProduct(Entries, train, Pairing.Apply, GridWith(train));
        return image.With(HistoryOfImage(train, image));
    }

    /// <summary>The operator applied to a train and rounded, without forming the product's cores.</summary>
    public Approximation Apply(AnyTrain train, RoundingOptions? options, CancellationToken cancellation)
    {
        LazySum product = new([new Summand(1, train, Entries, Pairing.Apply)], GridWith(train));
        Approximation image = product.Round(options, cancellation);
        return image with { Before = () => HistoryOfImage(train, image.Train) };
    }

    /// <summary>The conjugate transpose.</summary>
    public AnyOperator Adjoint()
    {
        AnyTrain transposed = Entries
            .Conjugate()
            .Rearranged(cores => Array.ConvertAll(cores, Stencils.Transpose), null);
        return new(transposed.With(Entries.History), Grid, spectrum);
    }

    public WideComplex Trace() => Identity(Grid).Entries.Dot(Entries);

    /// <summary>The operator of its rounded entries. Beyond round-off, a rounding may move the spectrum.</summary>
    public AnyOperator Rounded(Approximation entries) =>
        new(entries.Unmeasured.Value, Grid, entries.RelativeError < 1e-13 ? spectrum : null);

    /// <summary>The same operator on another layout of its points, with no loss but round-off.</summary>
    public AnyOperator InLayout(Grid grid, CancellationToken cancellation)
    {
        if (grid.Equals(Grid))
        {
            return this;
        }

        Rearrangement rearrangement = new(Grid, grid, isOperator: true);
        AnyTrain Moved(TensorTrain part) =>
            new(rearrangement.Apply(part.Balanced, new SiteMoves { Cancellation = cancellation }), null);

        return new(Entries.MapParts(Moved, cancellation).With(Entries.History), grid, spectrum);
    }

    /// <summary>The entries of <see cref="Entries"/>, in their order, as a matrix.</summary>
    public T[,] AsMatrix<T>(T[] entries)
    {
        int size = (int)Math.Round(Math.Sqrt(entries.Length));
        T[,] matrix = new T[size, size];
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

    /// <summary>A site's core of <see cref="Entries"/>, shaped (left rank, row, column, right rank).</summary>
    public T[,,,] Unflattened<T>(T[,,] flat, int site)
    {
        int size = Grid.ModeSizes[site];
        T[,,,] core = new T[flat.GetLength(0), size, size, flat.GetLength(2)];
        foreach ((int index, T value) in flat.Cast<T>().Index())
        {
            (int row, int right) = Math.DivRem(index, flat.GetLength(2));
            core[row / size / size, row / size % size, row % size, right] = value;
        }

        return core;
    }

    /// <summary>Its grid, after checking that it can act on the train.</summary>
    public Grid GridWith(AnyTrain train) => AnyTrain.CommonGrid(AnyTrain.Ones(Grid.ModeSizes, Grid), train)!;

    private History HistoryOfImage(AnyTrain train, AnyTrain image) =>
        History.Inherited(train.History, Entries.History) with
        {
            Error = Gain.ErrorOfImage(train, image),
        };

    private Grid GridWith(AnyOperator other) =>
        Grid.Equals(other.Grid)
            ? Grid
            : throw new QttInputException($"the operators are on different grids: {Grid} and {other.Grid}");
}
