using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>
/// Turns a train whose variables have their low digit first into one with the high digit first, and back.
/// </summary>
internal static class DigitOrder
{
    /// <summary>The result has no grid, and no history.</summary>
    public static AnyTrain Reverse(AnyTrain train, Grid? grid, bool isOperator = false)
    {
        if (grid is null or { Dimensions: 1, IsCustom: false })
        {
            return train.Rearranged(Core.Mirrored, null);
        }

        // Any rank that memory holds is let through, since the caller has no other way to read the file.
        Rearrangement reversal = new(grid, grid.WithDigitsReversed(), isOperator);
        return train.MapParts(
            part => new AnyTrain(reversal.Apply(part.Balanced, new SiteMoves { MaxRank = int.MaxValue }), null),
            CancellationToken.None
        );
    }
}
