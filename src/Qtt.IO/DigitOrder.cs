using Qtt.Rounding;

namespace Qtt.IO;

/// <summary>
/// Turns a train whose variables have their low digit first into one with the high digit first, and back.
/// </summary>
internal static class DigitOrder
{
    public static TensorTrain Reverse(TensorTrain train, Grid? grid)
    {
        if (grid is null || grid.Dimensions == 1)
        {
            return new TensorTrain([.. Enumerable.Reverse(train.Cores).Select(core => core.Mirrored())], null);
        }

        // Mirroring the whole train would also reverse the variables, so the sites are moved instead.
        int[] order = [.. grid.Sites.Select(site => grid.SitesOf(site.Axis)[^(site.Digit + 1)])];
        return new TensorTrain(SiteMoves.Permute(train, order), null);
    }
}
