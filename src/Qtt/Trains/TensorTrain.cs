using System.Collections.Immutable;
using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable tensor train: entry (s₁, …, sₙ) is the product of the matrices core₁[:, s₁, :] … coreₙ[:, sₙ, :].
/// With a <see cref="Grid"/>, it is a function of coordinates.
/// </summary>
public sealed partial class TensorTrain
{
    internal const int MaxDenseEntries = 1 << 28;

    private BalancedTrain? balanced;

    internal TensorTrain(Core[] cores, Grid? grid)
    {
        Cores = cores;
        ModeSizes = [.. cores.Select(core => core.Mode)];
        Ranks = [.. cores.Skip(1).Select(core => core.LeftRank)];
        Grid = grid;
        if (grid is not null && !grid.ModeSizes.SequenceEqual(ModeSizes))
        {
            throw new QttInputException(
                $"the grid {grid} has {grid.SiteCount} sites whose sizes are not those of the train's {cores.Length} cores"
            );
        }
    }

    internal TensorTrain(BalancedTrain train, Grid? grid)
        : this(train.Spread(), grid) => balanced = train;

    /// <summary>The grid whose digits the sites are, if there is one.</summary>
    public Grid? Grid { get; }

    /// <summary>The number of cores.</summary>
    public int SiteCount => Cores.Length;

    /// <summary>The number of values of each site's digit.</summary>
    public ImmutableArray<int> ModeSizes { get; }

    /// <summary>The ranks of the <see cref="SiteCount"/> − 1 bonds between cores.</summary>
    public ImmutableArray<int> Ranks { get; }

    /// <summary>The largest rank.</summary>
    public int MaxRank => Ranks.DefaultIfEmpty(1).Max();

    /// <summary>The number of doubles in the cores.</summary>
    public long ParameterCount => Cores.Sum(core => (long)core.Values.Length);

    internal Core[] Cores { get; }

    // Two threads may both compute it; they get equal results, so either may win.
    internal BalancedTrain Balanced => balanced ??= BalancedTrain.Of(Cores);

    /// <summary>Creates a train from copies of cores shaped (left rank, mode size, right rank).</summary>
    /// <exception cref="QttInputException">The ranks do not chain from 1 to 1, or an entry is not finite.</exception>
    public static TensorTrain FromCores(IEnumerable<double[,,]> cores, Grid? grid = null)
    {
        ArgumentNullException.ThrowIfNull(cores);
        return Validated([.. cores.Select(Copy)], grid);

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
        return Constant(value, grid.ModeSizes).WithGrid(grid);
    }

    /// <summary>The train of rank 1, without a grid, whose every entry is the value.</summary>
    public static TensorTrain Constant(double value, IEnumerable<int> modeSizes)
    {
        ArgumentNullException.ThrowIfNull(modeSizes);
        Core[] ones = [.. modeSizes.Select(mode => Core.Identity(1, Math.Max(mode, 0)))];
        return value * Validated(ones, null);
    }

    /// <summary>A copy of one core, shaped (left rank, mode size, right rank).</summary>
    public double[,,] GetCore(int site)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)site, (uint)SiteCount, nameof(site));
        Core core = Cores[site];
        double[,,] copy = new double[core.LeftRank, core.Mode, core.RightRank];
        Buffer.BlockCopy(core.Values, 0, copy, 0, checked(core.Values.Length * sizeof(double)));
        return copy;
    }

    /// <summary>The same entries on another grid with the same mode sizes, or on none.</summary>
    public TensorTrain WithGrid(Grid? grid) => new(Cores, grid) { balanced = balanced };

    /// <summary>The value at the grid point nearest to a point.</summary>
    public double Evaluate(params ReadOnlySpan<double> point) => Entry(RequireGrid().DigitsOf(point));

    /// <summary>
    /// The same, for a value that may be beyond the range of a double, as a density's is in many variables.
    /// </summary>
    public WideNumber EvaluateWide(params ReadOnlySpan<double> point) =>
        Evaluation.Wide(Balanced, RequireGrid().DigitsOf(point), CancellationToken.None)[0];

    /// <summary>The entry with these digits, one for each site.</summary>
    public double Entry(params ReadOnlySpan<int> digits)
    {
        Grid.RequireDigits(digits, ModeSizes);
        return Entries(digits)[0];
    }

    /// <summary>Many entries, whose digits are given one entry after another.</summary>
    public double[] Entries(ReadOnlySpan<int> digits)
    {
        if (digits.Length % SiteCount != 0)
        {
            throw new QttInputException($"each point needs {SiteCount} digits, but {digits.Length} were given in all");
        }

        double[] values = new double[digits.Length / SiteCount];
        for (int point = 0; point < values.Length; point++)
        {
            Grid.RequireDigits(digits.Slice(point * SiteCount, SiteCount), ModeSizes);
        }

        Evaluation.Run(Balanced, digits, values);
        return values;
    }

    /// <summary>Every entry, the first site's digit being the most significant. There may be at most 2^28.</summary>
    public double[] ToDense()
    {
        if (EntryCount.ToDouble() > MaxDenseEntries)
        {
            throw new QttInputException(
                $"the train has {EntryCount} entries, and a dense array may have at most {MaxDenseEntries}"
            );
        }

        return Evaluation.Dense(Balanced);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"tensor train of {SiteCount} cores, rank {MaxRank}{(Grid is null ? "" : $", on {Grid}")}";

    internal WideNumber EntryCount => WideNumber.Product(ModeSizes);

    /// <summary>A train from cores of unknown origin.</summary>
    internal static TensorTrain Validated(Core[] cores, Grid? grid)
    {
        if (cores.Length is 0 or > Grid.MaxSites)
        {
            throw new QttInputException($"a train needs 1 to {Grid.MaxSites} cores, not {cores.Length}");
        }

        for (int site = 0; site < cores.Length; site++)
        {
            Core core = cores[site];
            int leftRank = site == 0 ? 1 : cores[site - 1].RightRank;
            if (ProblemWith(core, leftRank, isLast: site == cores.Length - 1) is { } problem)
            {
                throw new QttInputException(
                    $"core {site}, of shape ({core.LeftRank}, {core.Mode}, {core.RightRank}), {problem}"
                );
            }
        }

        return new TensorTrain(cores, grid);
    }

    internal Grid RequireGrid() =>
        Grid
        ?? throw new QttInputException(
            $"the train has no grid, so it has no coordinates; give it one with {new Remedy.GivingGrid()}"
        );

    private static string? ProblemWith(Core core, int leftRank, bool isLast)
    {
        if (core.Values.Length == 0)
        {
            return "is empty";
        }

        if (core.LeftRank != leftRank)
        {
            return $"should have left rank {leftRank}";
        }

        if (isLast && core.RightRank != 1)
        {
            return "is the last, so should have right rank 1";
        }

        return TensorPrimitives.IsFiniteAll<double>(core.Values) ? null : "holds a value that is not finite";
    }
}
