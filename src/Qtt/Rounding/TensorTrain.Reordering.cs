using Qtt.Devices;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// The members that move digits along the train.
public sealed partial class TensorTrain
{
    // The swaps' share of the tolerance. With less, they must carry the train's own error, at high ranks.
    private const double ShareOfSwaps = 0.5;

    /// <summary>
    /// The same function on a grid of the same points in another layout, such as <c>Grid.Arranged("interleaved")</c>,
    /// rounded as the options say.
    /// </summary>
    /// <exception cref="QttInputException">The points differ, or the new layout needs ranks beyond reach.</exception>
    public RoundingResult Reorder(Grid grid, RoundingOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (!RequireGrid().Axes.SequenceEqual(grid.Axes))
        {
            throw new QttInputException($"a train on {Grid} cannot be reordered to other points, those of {grid}");
        }

        options ??= new RoundingOptions();
        using TrainEngine engine = options.OpenEngine(cancellation);
        SiteMoves moves = new()
        {
            Tolerance = ShareOfSwaps * options.Tolerance,
            MaxRank = options.MaxRank,
            Cancellation = cancellation,
        };
        BalancedTrain moved = new Rearrangement(RequireGrid(), grid).Apply(Balanced, moves);
        Truncation truncation = (options with { Tolerance = (1 - ShareOfSwaps) * options.Tolerance }).Truncation;
        Rounded rounded = engine.Round([new Term(1, engine.Upload(moved))], truncation, Factorization.Svd);
        return new RoundingResult(rounded, grid, options, this, moves.Discarded);
    }
}
