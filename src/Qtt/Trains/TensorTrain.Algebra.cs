using Qtt.Trains;

namespace Qtt;

// Sums and products are exact, so ranks add and multiply; Round brings them back down.
public sealed partial class TensorTrain
{
    /// <summary>The exact sum. The ranks add.</summary>
    public static TensorTrain operator +(TensorTrain a, TensorTrain b) => LinearCombination([(1, a), (1, b)]);

    /// <summary>The exact difference. The ranks add.</summary>
    public static TensorTrain operator -(TensorTrain a, TensorTrain b) => LinearCombination([(1, a), (-1, b)]);

    /// <summary>Adds a number to every entry.</summary>
    public static TensorTrain operator +(TensorTrain a, double b) => LinearCombination([(1, a), (b, OnesLike(a))]);

    /// <summary>Adds a number to every entry.</summary>
    public static TensorTrain operator +(double a, TensorTrain b) => b + a;

    /// <summary>Subtracts a number from every entry.</summary>
    public static TensorTrain operator -(TensorTrain a, double b) => a + -b;

    /// <summary>Subtracts every entry from a number.</summary>
    public static TensorTrain operator -(double a, TensorTrain b) => -b + a;

    /// <summary>Negates every entry.</summary>
    public static TensorTrain operator -(TensorTrain a) => -1 * a;

    /// <summary>Scales every entry.</summary>
    public static TensorTrain operator *(double a, TensorTrain b) => LinearCombination([(a, b)]);

    /// <summary>Scales every entry.</summary>
    public static TensorTrain operator *(TensorTrain a, double b) => b * a;

    /// <summary>Divides every entry by a number.</summary>
    public static TensorTrain operator /(TensorTrain a, double b)
    {
        ArgumentNullException.ThrowIfNull(a);
        if (b == 0)
        {
            throw new QttInputException($"a train cannot be divided by zero");
        }

        return a.Times(new WideNumber(1).Over(Finite(b)));
    }

    /// <summary>
    /// The exact entrywise (Hadamard) product. The ranks multiply; <see cref="TrainSum"/> rounds a product without
    /// forming it.
    /// </summary>
    public static TensorTrain operator *(TensorTrain a, TensorTrain b)
    {
        Grid? grid = CommonGrid([a, b]);
        return new TensorTrain(ExactAlgebra.Multiply(a.Balanced, b.Balanced, Pairing.Hadamard), grid);
    }

    /// <summary>The exact sum of coefficient × train over the terms.</summary>
    public static TensorTrain LinearCombination(IEnumerable<(double Coefficient, TensorTrain Train)> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        (double Coefficient, TensorTrain Train)[] all = [.. terms];
        Grid? grid = CommonGrid([.. all.Select(term => term.Train)]);
        (WideNumber, BalancedTrain)[] parts = [.. all.Select(term => (Finite(term.Coefficient), term.Train.Balanced))];
        return new TensorTrain(ExactAlgebra.Combine(parts), grid);
    }

    /// <summary>
    /// f₁(x)·f₂(y)·…, on the grid of all their variables. A train without a grid counts as one variable.
    /// </summary>
    public static TensorTrain OuterProduct(IEnumerable<TensorTrain> factors, SiteOrder order = SiteOrder.Serial) =>
        OuterLayout.Embed(factors, order).Aggregate((product, factor) => product * factor);

    /// <summary>
    /// f₁(x) + f₂(y) + …, on the grid of all their variables. A train without a grid counts as one variable.
    /// </summary>
    public static TensorTrain OuterSum(IEnumerable<TensorTrain> terms, SiteOrder order = SiteOrder.Serial) =>
        LinearCombination(OuterLayout.Embed(terms, order).Select(term => (1.0, term)));

    /// <summary>The sum over all entries of this × other.</summary>
    public WideNumber Dot(TensorTrain other)
    {
        CommonGrid([this, other]);
        return ExactAlgebra.Dot(Balanced, other.Balanced);
    }

    /// <summary>The sum of all entries.</summary>
    public WideNumber Sum() => Dot(OnesLike(this));

    /// <summary>The grid of those that have one, after checking that the trains can be combined.</summary>
    internal static Grid? CommonGrid(IReadOnlyList<TensorTrain> trains)
    {
        if (trains.Count == 0)
        {
            throw new QttInputException($"at least one train is needed");
        }

        Grid? grid = null;
        foreach (TensorTrain train in trains)
        {
            ArgumentNullException.ThrowIfNull(train);
            if (grid is not null && train.Grid is not null && !grid.Equals(train.Grid))
            {
                bool isOnlyLayout = grid.Axes.SequenceEqual(train.Grid.Axes);
                Phrase? cure = isOnlyLayout ? new($"; rearrange one with {new Remedy.Reordering()}") : null;
                throw new QttInputException($"the trains are on different grids: {grid} and {train.Grid}{cure}");
            }

            if (!train.ModeSizes.SequenceEqual(trains[0].ModeSizes))
            {
                throw new QttInputException(
                    $"the trains have different mode sizes, on {trains[0].SiteCount} and {train.SiteCount} cores"
                );
            }

            grid ??= train.Grid;
        }

        return grid;
    }

    internal static WideNumber Finite(double value)
    {
        if (!double.IsFinite(value))
        {
            throw new QttInputException($"a train cannot be combined with the number {value}");
        }

        return new WideNumber(value);
    }

    private static TensorTrain OnesLike(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        Core[] ones = [.. train.ModeSizes.Select(mode => Core.Identity(1, mode))];
        return new(new BalancedTrain(ones, 0), train.Grid);
    }

    private TensorTrain Times(WideNumber factor) => new(ExactAlgebra.Combine([(factor, Balanced)]), Grid);
}
