using Qtt.Checking;

namespace Qtt.Building;

/// <summary>
/// What a result must meet, and how far a miss is worth mending. This one is a build's, which judges a check by the
/// tolerance and the norm. No error below the function's noise counts.
/// </summary>
internal record Standard(double Tolerance, ErrorNorm Norm)
{
    /// <summary>A miss by less than this factor, with no cap reached, is worth a try with a tighter budget.</summary>
    public const double NearMiss = 1e4;

    // The largest round-off is a few times its RMS value.
    private const double CrestOfNoise = 4;
    private const double Room = 3;

    /// <summary>The tolerances by which a point may be off at first; 0 if the roundings do not hold points.</summary>
    public double PointFactor { get; init; }

    /// <summary>How many times a route may be repeated with more care.</summary>
    public virtual int MostRetries => 1;

    /// <summary>The factor by which a retry must lower the excess to earn another.</summary>
    public virtual double LeastGain => 1;

    /// <summary>The error over what is acceptable.</summary>
    public virtual double Excess(MeasuredError error) =>
        error.RelativeRms / Math.Max(Precision.Acceptable(Tolerance), error.Noise);

    /// <summary>The worst point's error over what the norm asks of it.</summary>
    public double ExcessAtPoint(MeasuredError error) =>
        error.RelativeMax
        / (Norm == ErrorNorm.Max ? Math.Max(Tolerance, CrestOfNoise * error.Noise) : PointLimit(error));

    public bool IsPointwise(MeasuredError error) => error.RelativeMax <= PointLimit(error);

    /// <summary>Whether there is nothing more to try for.</summary>
    public virtual bool IsMetBy(Attempt attempt)
    {
        bool holdsPoints = PointFactor == 0 || IsPointwise(attempt.Error);
        return attempt.Stop == StopReason.Converged && (holdsPoints || attempt.ReachedCap);
    }

    /// <summary>The factor by which a retry should lower its tolerance; null if that would not mend the miss.</summary>
    public virtual double? Tightening(Attempt miss)
    {
        double excess = Excess(miss.Error);
        double factor = miss.Stop == StopReason.MissedFeature ? 1000 : 3 * excess * Math.Min(excess, 10);
        return excess < NearMiss ? factor : null;
    }

    public virtual bool IsWorthAnotherRoute(Attempt best) => true;

    /// <summary>Least for the best. Of results that are good enough in the mean, the worst point decides.</summary>
    public virtual (int Class, double Error) Demerits(Attempt attempt) =>
        attempt.Stop switch
        {
            StopReason.Converged => (0, attempt.Error.Max),
            StopReason.UncheckedFeatures or StopReason.PointErrorTooLarge => (1, attempt.Error.Max),
            _ => (2, attempt.Error.RelativeRms),
        };

    public Attempt Judge(Draft draft, Findings findings) =>
        new(draft, findings.Error, Verdict(findings, draft.Cap)) { ToleranceMet = ToleranceMet(findings) };

    /// <summary>The cap is the first that the build reached, if any.</summary>
    private StopReason Verdict(Findings findings, StopReason? cap)
    {
        if (Shortfall(findings) is StopReason shortfall)
        {
            // A cap that was reached explains the error better than the error does.
            return cap ?? shortfall;
        }

        return findings.LeftFeatures ? StopReason.UncheckedFeatures : StopReason.Converged;
    }

    /// <summary>A tolerance that a like result would meet, though its check draw other points.</summary>
    private double ToleranceMet(Findings findings)
    {
        double atPoints = Norm == ErrorNorm.Max ? findings.Error.RelativeMax : 0;
        return Room * Math.Max(Math.Max(findings.Error.RelativeRms, atPoints), findings.ToleranceAtFeatures);
    }

    /// <summary>Noise excuses a visible error only as far as it could be the cause.</summary>
    private double PointLimit(MeasuredError error)
    {
        const double Visible = 0.1;
        double byNoise = Math.Min(
            Precision.AcceptableAtPoints(error.Noise),
            Math.Max(Visible, CrestOfNoise * error.Noise)
        );
        return Math.Max(Precision.AcceptableAtPoints(Tolerance), byNoise);
    }

    private StopReason? Shortfall(Findings findings)
    {
        if (!(Excess(findings.Error) <= 1))
        {
            return StopReason.ErrorTooLarge;
        }

        if (findings.MissedFeature)
        {
            return StopReason.MissedFeature;
        }

        return Norm == ErrorNorm.Max && ExcessAtPoint(findings.Error) > 1 ? StopReason.PointErrorTooLarge : null;
    }
}
