using System.Collections.Immutable;
using System.Globalization;
using Qtt.Methods;

namespace Qtt;

/// <summary>What the train of a normal density will be like, predicted from its covariance.</summary>
public sealed class RankEstimate
{
    internal RankEstimate(NormalModel model, Grid grid, double tolerance)
    {
        RankForecast forecast = RankForecast.Of(model, grid.Unfused, tolerance);
        List<double> ranks = [];
        int bond = 0;
        foreach (Site site in grid.Layout.SkipLast(1))
        {
            bond += site.Length;
            ranks.Add(forecast.At(bond));
        }

        Grid = grid;
        Ranks = [.. ranks];
        IsWithinReach = forecast.Peak <= NormalReach.LargestRank;
        double[] built = [1, .. ranks.Select(rank => rank > 2 ? NormalReach.Surplus * rank : rank), 1];
        Bytes = sizeof(double) * grid.ModeSizes.Select((mode, site) => built[site] * mode * built[site + 1]).Sum();
    }

    /// <summary>The grid that it is for.</summary>
    public Grid Grid { get; }

    /// <summary>
    /// The least rank at each bond, which may be astronomical or infinite. A build also holds the tails, and keeps
    /// 1.5 to 4 times as much.
    /// </summary>
    public ImmutableArray<double> Ranks { get; }

    /// <summary>The largest of them.</summary>
    public double MaxRank => Ranks.DefaultIfEmpty(1).Max();

    /// <summary>About the size of the train that a build gives.</summary>
    public double Bytes { get; }

    /// <summary>Whether a build will be tried. If not, it is refused, unless its options give a largest rank.</summary>
    public bool IsWithinReach { get; }

    /// <summary>A predicted rank for people.</summary>
    internal static string Text(double rank) =>
        rank switch
        {
            < 1e6 => rank.ToString("0", CultureInfo.InvariantCulture),
            < 1e12 => rank.ToString("0.0e+0", CultureInfo.InvariantCulture),
            _ => "over 1e+12",
        };
}
