using Qtt.DeviceTrains;
using Qtt.Fitting;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// f(t) for a sum t of one term per site, in one sweep. The carry holds f at Chebyshev nodes of the part of the sum not
/// yet read; each site interpolates it to the next, narrower window, once for each digit, and truncates.
/// </summary>
internal static class Multiscale
{
    public const int DefaultMaxDegree = 1 << 20;

    // Where no degree up to the default cap converges, a result is only for looking at, so it should come quickly.
    private const int DegreeOfHopelessFunction = 256;

    // The shares of the error are small because the nodes weigh the window by Chebyshev's density, not the grid's.
    private const double ShareOfInterpolation = 0.01;
    private const double ShareOfSweep = 0.1;

    public static Built Build(LoadContext context, GridFunction function, Ridge ridge, Budget budget)
    {
        Profile profile = ridge.Profile;
        SiteSum sum = ridge.Sum;
        Budget absolute = budget.Share(function, 1);
        double allowed = context.Tightest(absolute.Absolute);
        long before = profile.Evaluations;
        RidgeLevels levels = Plan(context, profile, sum, ShareOfInterpolation * allowed);
        context.Follow("multiscale");
        using DeviceTrain train = new MultiscaleSweep(context, sum, levels).Run(ShareOfSweep * allowed, absolute.Crest);

        // Every bond sees all of the noise, but dropping it must not cost more than a check would forgive.
        double forgiven = Math.Max(profile.Noise, Precision.Acceptable(0) * train.Rms.ToDouble());
        double noise = Math.Min(levels.Noise * Math.Sqrt(train.Sites.Bonds), Budget.ShareOfLast * forgiven);
        Rounded rounded = context.Finish([new Term(1, train)], budget, noise);
        context.Evaluations += profile.Evaluations - before;
        context.Report("multiscale", 1, 1, rounded.Train);
        return new Built(rounded.Train, null);
    }

    private static RidgeLevels Plan(LoadContext context, Profile profile, SiteSum sum, double tolerance)
    {
        bool isConstant = sum.Reach[0] == 0;
        if (isConstant)
        {
            return new RidgeLevels(profile, sum, degree: 0);
        }

        SeriesSettings series = context.Settings.Series;
        int cap = series.MaxDegree ?? DefaultMaxDegree;
        ChebyshevFit? fit = series.Degree is null ? ChebyshevFit.Adapt(profile, tolerance, cap) : null;
        int degree = series.Degree ?? Math.Min(cap, fit?.Degree ?? series.MaxDegree ?? DegreeOfHopelessFunction);
        bool resolved = fit?.Degree <= degree;
        context.UsedDegree(degree, resolved);

        if (RidgeLevels.BondAbove(sum, degree, RankOutlook.HighestUnasked) is int bond)
        {
            context.RequireWithinReach(bond);
        }

        MultiscaleVariant variant = context.Settings.Multiscale;
        if (fit is null || !resolved || variant == MultiscaleVariant.Basic)
        {
            return new RidgeLevels(profile, sum, degree);
        }

        return new RidgeLevels(
            profile,
            sum,
            fit,
            degree,
            tolerance,
            withHead: variant == MultiscaleVariant.Auto,
            context.Settings.Threads
        );
    }
}
