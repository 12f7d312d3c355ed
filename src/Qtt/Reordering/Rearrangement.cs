using Qtt.Trains;

namespace Qtt.Reordering;

/// <summary>
/// Takes a train from one layout of its points to another. Fusing, splitting and mirroring are cheap. Any other change
/// swaps neighbours, and may raise the ranks without bound.
/// </summary>
internal sealed class Rearrangement(Grid from, Grid to, bool isOperator = false)
{
    /// <summary>Whether any two digits must be swapped.</summary>
    public bool NeedsSwaps => Distance(Order().Sites) > 0;

    /// <summary>With no loss but round-off.</summary>
    public static TensorTrain To(TensorTrain train, Grid grid)
    {
        Grid own = train.RequireGrid();
        return own.Equals(grid) ? train : new TensorTrain(new Rearrangement(own, grid).Apply(train.Balanced), grid);
    }

    /// <summary>The train with a core for each digit.</summary>
    public static TensorTrain Unfused(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        return train.Grid is { } grid ? To(train, grid.Unfused) : train;
    }

    /// <summary>A train on one variable, with its digits in the order in which an unfused grid has them.</summary>
    public static BalancedTrain AsAxisOf(Grid grid, int axis, BalancedTrain line, bool isOperator = false) =>
        grid.AscendsAlong(axis)
            ? line
            : new Rearrangement(grid.Line(axis), grid.Restrict([axis]), isOperator).Apply(line);

    /// <summary>A train on one variable as one on a whole grid, where the filler stands at the other digits.</summary>
    public static BalancedTrain Embedded(Grid grid, int axis, BalancedTrain line, Func<int, int, Core>? operatorFiller)
    {
        Grid plain = grid.Unfused;
        bool isOperator = operatorFiller is not null;
        int[] sites = [.. plain.SitesOf(axis).ToArray().Order()];
        BalancedTrain ordered = AsAxisOf(plain, axis, line, isOperator);
        return new Fusion(grid, isOperator).Join(ExactAlgebra.Embed(ordered, sites, plain.ModeSizes, operatorFiller));
    }

    public BalancedTrain Apply(BalancedTrain train, SiteMoves? moves = null)
    {
        BalancedTrain plain = new Fusion(from, isOperator).Split(train);
        (int[] sites, bool mirrors) = Order();
        plain = mirrors ? BalancedTrain.Of(Core.Mirrored(plain.Cores), plain.Exponent) : plain;
        plain = Distance(sites) > 0 ? (moves ?? new SiteMoves()).Permute(plain, sites) : plain;
        return new Fusion(to, isOperator).Join(plain);
    }

    private static long Distance(int[] sites) => sites.Index().Sum(move => (long)Math.Abs(move.Item - move.Index));

    /// <summary>Where each new site comes from, in the train or in its mirror image if that is nearer.</summary>
    private (int[] Sites, bool Mirrors) Order()
    {
        int[] sites = to.Unfused.SitesOn(from.Unfused);
        int[] mirrored = Array.ConvertAll(sites, site => sites.Length - 1 - site);
        return Distance(mirrored) < Distance(sites) ? (mirrored, true) : (sites, false);
    }
}
