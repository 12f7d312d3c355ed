using Qtt.Building;
using Qtt.Methods;

namespace Qtt.Gaussians;

/// <summary>A density must meet the tolerance in L1 too. Its only cure, at points as well, is a tighter one.</summary>
/// <param name="OfBuild">The caller's standard.</param>
/// <param name="HasSecondRoute">Whether cross interpolation may follow the direct method.</param>
internal sealed record DensityStandard(Standard OfBuild, bool HasSecondRoute)
    : Standard(OfBuild.Tolerance, OfBuild.Norm)
{
    // The L1 error is itself sampled, so a result should leave it this much room; a retry aims lower still.
    private const double Comfortable = 0.7;
    private const double AimOfRetry = 0.3;

    // After a wider miss of the direct method, the bases that would mend it cost more than the second route.
    private const double WideMiss = 100;

    public override int MostRetries => 3;

    public override double LeastGain => 2;

    public override double Excess(MeasuredError error)
    {
        double inL1 = OfBuild.Excess(error with { RelativeRms = error.RelativeL1 ?? 0 }) / Comfortable;
        double atPoint = OfBuild.PointFactor > 0 ? ExcessAtPoint(error) : 0;
        return Math.Max(Math.Max(inL1, OfBuild.Excess(error)), atPoint);
    }

    public override bool IsMetBy(Attempt attempt) => Excess(attempt.Error) <= 1;

    public override double? Tightening(Attempt miss)
    {
        double excess = Excess(miss.Error);
        bool yields = HasSecondRoute && miss.Draft.Method == NormalSweep.Name && excess > WideMiss;
        return yields || miss.Stop == StopReason.MissedFeature ? null : Math.Min(NearMiss, excess / AimOfRetry);
    }

    /// <summary>The direct method is accurate beside the peak, which a coarse grid may miss altogether.</summary>
    public override bool IsWorthAnotherRoute(Attempt best) =>
        best is { Draft.Method: NormalSweep.Name, ReachedCap: false } && Excess(best.Error) > 1 / Comfortable;

    public override (int Class, double Error) Demerits(Attempt attempt) => (0, Excess(attempt.Error));
}
