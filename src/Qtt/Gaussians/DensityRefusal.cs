using System.Globalization;
using Qtt.Methods;
using Qtt.Planning;

namespace Qtt.Gaussians;

/// <summary>Tells someone whose covariance is hopeless what it needs, and only such cures as would work.</summary>
internal static class DensityRefusal
{
    private const double LoosestTolerance = 0.1;

    // Predicted ranks that take under a minute: by the direct method, and by the general ones.
    private const double QuickRank = 800;
    private const double QuickRankFromFormula = 100;

    // A variable whose deviation shrinks to this share of itself, once the others are known, is all but redundant.
    private const double NearlyFixed = 1e-3;

    public static QttInputException Of(NormalModel model, RankForecast forecast, double tolerance)
    {
        double Peak(Grid grid, double error) => RankForecast.Of(model, grid, error).Peak;

        List<object> cures = [];
        Grid best = NormalOrder.Best(model, forecast.Grid, tolerance);
        bool isOther = !best.Equals(forecast.Grid);
        bool orderHelps = isOther && Peak(best, tolerance) <= NormalReach.LargestRank;
        if (orderHelps)
        {
            cures.Add(
                new Phrase($"{new Remedy.BestOrder()}, which needs rank {RankEstimate.Text(Peak(best, tolerance))}")
            );
        }

        if (LooserTolerance(model, forecast.Grid, tolerance) is double looser)
        {
            cures.Add(AtTolerance(looser));
        }
        else if (isOther && !orderHelps && LooserTolerance(model, best, tolerance) is double both)
        {
            cures.Add(new Phrase($"{new Remedy.BestOrder()} with {AtTolerance(both)}"));
        }

        (int axis, double share) = Enumerable
            .Range(0, model.Size)
            .Select(own => 1 / (model.Deviation(own) * Math.Sqrt(model.Precision[own, own])))
            .Index()
            .MinBy(pair => pair.Item);
        if (share < NearlyFixed)
        {
            cures.Add($"leaving out x{axis + 1}, which the others all but fix");
        }

        cures.Add(
            "whitened variables z = L^-1 (x - mean), with L L^T the covariance, whose density has rank 1 between them"
        );
        return new QttInputException(
            $"this density needs rank {RankEstimate.Text(forecast.Peak)} in this order at a tolerance of {tolerance:0.#e+0}, and above {NormalReach.LargestRank} a build is only tried with {Setting.MaxRank}; try {Phrase.Join("; or ", cures)}"
        );
    }

    private static Remedy AtTolerance(double tolerance) =>
        Setting.Tol.At(tolerance.ToString("0e+0", CultureInfo.InvariantCulture));

    /// <summary>The tightest power of ten at which a build is quick, if there is one.</summary>
    private static double? LooserTolerance(NormalModel model, Grid grid, double tolerance)
    {
        double? found = null;
        double most = grid.IsSerial ? QuickRank : QuickRankFromFormula;
        for (double error = LoosestTolerance; error > Math.Max(tolerance, 1e-13); error /= 10)
        {
            if (RankForecast.Of(model, grid, error).Peak > most)
            {
                break;
            }

            found = error;
        }

        return found;
    }
}
