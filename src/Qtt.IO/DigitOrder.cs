using Qtt.Rounding;
using Qtt.Trains;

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
            return new TensorTrain(Core.Mirrored(train.Cores), null);
        }

        // Mirroring the whole train would also reverse the variables, so the sites are moved instead.
        int[] order = [.. grid.Sites.Select(site => grid.SitesOf(site.Axis)[^(site.Digit + 1)])];
        if (grid.Order == SiteOrder.Interleaved)
        {
            // Here the mirror image is nearly right: only the variables within each digit are left to turn round.
            train = new TensorTrain(Core.Mirrored(train.Cores), null);
            order = [.. order.Select(site => grid.SiteCount - 1 - site)];
        }

        return new TensorTrain(SiteMoves.Permute(train, order), null);
    }
}
