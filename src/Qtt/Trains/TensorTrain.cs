using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable tensor train: entry (s₁, …, sₙ) is the product of the matrices core₁[:, s₁, :] … coreₙ[:, sₙ, :].
/// With a <see cref="Grid"/>, it is a function of coordinates.
/// </summary>
public sealed partial class TensorTrain
{
    internal const int MaxDenseEntries = 1 << 28;

    /// <summary>The train must be real.</summary>
    internal TensorTrain(AnyTrain train) => Any = train;

    internal TensorTrain(Core[] cores, Grid? grid)
        : this(new AnyTrain(new RealCores(cores), grid)) { }

    internal TensorTrain(BalancedTrain train, Grid? grid)
        : this(new AnyTrain(train, grid)) { }

    /// <summary>The grid whose digits the sites are, if there is one.</summary>
    public Grid? Grid => Any.Grid;

    /// <summary>The number of cores.</summary>
    public int SiteCount => Any.SiteCount;

    /// <summary>The number of values of each site's digit.</summary>
    public ImmutableArray<int> ModeSizes => Any.ModeSizes;

    /// <summary>The ranks of the <see cref="SiteCount"/> − 1 bonds between cores.</summary>
    public ImmutableArray<int> Ranks => Any.Ranks;

    /// <summary>The largest rank.</summary>
    public int MaxRank => Any.MaxRank;

    /// <summary>The number of doubles in the cores.</summary>
    public long ParameterCount => Any.ParameterCount;

    internal AnyTrain Any { get; }

    internal Core[] Cores => Any.RealCores.Plain;

    internal BalancedTrain Balanced => Any.RealCores.Balanced;

    internal WideNumber EntryCount => Any.EntryCount;

    /// <summary>Creates a train from copies of cores shaped (left rank, mode size, right rank).</summary>
    /// <exception cref="QttInputException">The ranks do not chain from 1 to 1, or an entry is not finite.</exception>
    public static TensorTrain FromCores(IEnumerable<double[,,]> cores, Grid? grid = null)
    {
        ArgumentNullException.ThrowIfNull(cores);
        return AnyTrain.Validated([.. cores.Select(Copy)], null, grid).Parts;

        static Core Copy(double[,,] core)
        {
            int leftRank = core.GetLength(0);
            int mode = core.GetLength(1);
            int rightRank = core.GetLength(2);
            return Core.Of(leftRank, mode, rightRank, (left, digit, right) => core[left, digit, right]);
        }
    }

    /// <summary>The train of rank 1 whose every entry is the value.</summary>
    public static TensorTrain Constant(double value, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        AnyTrain bare = Constant(value, grid.ModeSizes).Any;
        return bare.WithGrid(grid).With(bare.History).Parts;
    }

    /// <summary>The train of rank 1, without a grid, whose every entry is the value.</summary>
    public static TensorTrain Constant(double value, IEnumerable<int> modeSizes)
    {
        ArgumentNullException.ThrowIfNull(modeSizes);
        Core[] ones = [.. modeSizes.Select(mode => Core.Identity(1, Math.Max(mode, 0)))];
        RealCores.RequireChain(ones);
        AnyTrain bare = new(ExactAlgebra.Combine([(AnyTrain.Finite(value), BalancedTrain.Of(ones))]), null);
        return bare.With(History.None with { Error = KnownError.OfNumber(value) }).Parts;
    }

    /// <summary>A copy of one core, shaped (left rank, mode size, right rank).</summary>
    public double[,,] GetCore(int site)
    {
        Core core = Any.PlainCore(site).Real;
        return core.Shaped(index => core.Values[index]);
    }

    /// <summary>The same entries on another grid with the same mode sizes, or on none.</summary>
    public TensorTrain WithGrid(Grid? grid) => Any.WithGrid(grid).Parts;

    /// <summary>The value at the grid point nearest to a point.</summary>
    public double Evaluate(params ReadOnlySpan<double> point) => Entry(RequireGrid().DigitsOf(point));

    /// <summary>
    /// The same, for a value that may be beyond the range of a double, as a density's is in many variables.
    /// </summary>
    public WideNumber EvaluateWide(params ReadOnlySpan<double> point) =>
        Any.WideEntries(RequireGrid().DigitsOf(point), CancellationToken.None)[0];

    /// <summary>The entry with these digits, one for each site.</summary>
    public double Entry(params ReadOnlySpan<int> digits)
    {
        Grid.RequireDigits(digits, ModeSizes);
        return Entries(digits)[0];
    }

    /// <summary>Many entries, whose digits are given one entry after another.</summary>
    public double[] Entries(ReadOnlySpan<int> digits) => Any.Entries(digits);

    /// <summary>Every entry, the first site's digit being the most significant. There may be at most 2^28.</summary>
    public double[] ToDense() => Any.Dense();

    /// <inheritdoc/>
    public override string ToString() => Any.ToString();

    /// <summary>The train behind a caller's argument, which may be an unformed product.</summary>
    internal static AnyTrain Behind(TensorTrain train, [CallerArgumentExpression(nameof(train))] string name = "") =>
        train?.Any ?? throw new ArgumentNullException(name);

    internal Grid RequireGrid() => Any.RequireGrid();
}
